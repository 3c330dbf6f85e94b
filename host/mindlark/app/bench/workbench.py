"""What every feature shares: one open source, and the parts that it feeds."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from mindlark.app.bench.feed import Feed
from mindlark.app.bench.live_actions import LiveActions
from mindlark.app.bench.live_decoding import LiveDecoding
from mindlark.app.bench.live_recording import LiveRecording
from mindlark.app.bench.person_steering import PersonSteering
from mindlark.app.bench.source_choice import describe_source, open_for_app, share_a_device
from mindlark.app.bench.source_reader import SourceReader
from mindlark.app.web.data_folder import DataFolder
from mindlark.app.web.events import Events
from mindlark.app.web.jobs import Jobs
from mindlark.core import Chunk, Marker, MindlarkError, on_failure
from mindlark.core.errors import sentences
from mindlark.sources.base import Source


class Workbench:
    """Opens, lends and closes the source. It and its parts are safe to use from any thread."""

    def __init__(self, data: DataFolder) -> None:
        self._switching = threading.RLock()  # taken before the feed's lock, never by the reader
        self.data = data
        self.events = Events()
        self.jobs = Jobs(self.events)
        self.feed = Feed(self.events)
        self.recording = LiveRecording(self.feed, self.events, data, self._switching)
        self.actions = LiveActions(data.root / "actions.toml", self.events)
        self.decoding = LiveDecoding(self.feed, self.events, self.actions)
        self.person = PersonSteering(self.feed)
        self.speed = 1.0  # of the simulated person and of files
        self._source_text = ""
        self._reader: SourceReader | None = None
        self._reopen: Callable[[], None] = lambda: None
        self._closers = ExitStack()
        self.events.keep("source", None)

    def connect(
        self, text: str, channels: Sequence[str] | None = None, rate_hz: float | None = None
    ) -> None:
        """Open `text`, as --source takes it, in place of the present source, or else keep that."""
        with self._switching:
            self.recording.refuse_if_running()
            is_ours = Path(text).parent == self.data.root / "recordings"
            file = self.data.choices.file_options(Path(text).name) if is_ours else {}
            rate_hz = file.pop("rate_hz", rate_hz)
            with ExitStack() as undo:
                if self.feed.source and share_a_device(text, self._source_text):
                    self.disconnect()
                    undo.callback(self._try_to_reopen)
                source = open_for_app(text, channels, rate_hz, self.speed, **file)
                undo.pop_all()
            with on_failure(source.close):
                self.disconnect()
            self._source_text = text
            self._reopen = partial(self.connect, text, channels, rate_hz)
            with self.feed.lock:
                self._start_reader(source)
                self.events.keep("source", describe_source(source, text, self.speed))
            if source.notes:
                self.events.notice(sentences(source.notes))

    def disconnect(self) -> None:
        with self._switching:
            self.recording.refuse_if_running()
            self._halt_reader()
            self._drop_source()

    @contextmanager
    def released(self) -> Iterator[str]:
        """Close the source and yield its text, for work that opens the device itself."""
        with self._switching:
            self.feed.require_source()
            self.disconnect()
            try:
                yield self._source_text
            finally:
                self._reopen()

    @contextmanager
    def borrowed(self) -> Iterator[Source]:
        """Lend the open source to work that reads it itself, and restarts it from sample 0."""
        with self._switching:
            self.recording.refuse_if_running()
            self._halt_reader()
            source = self.feed.require_source()
            self.decoding.stop()
            try:
                yield source
            finally:
                self._start_reader(source)

    def on_close(self, closer: Callable[[], Any]) -> None:
        self._closers.callback(closer)

    def close(self) -> None:
        with self._switching:
            try:
                self._closers.close()
            finally:
                self._halt_reader()
                self._drop_source()
                self.actions.close()

    def _try_to_reopen(self) -> None:
        with suppress(MindlarkError):  # the error that led here says more
            self._reopen()

    def _start_reader(self, source: Source) -> None:
        self.feed.begin(source)
        self._reader = SourceReader(source, partial(self._deliver, source), self._drop_source)

    def _halt_reader(self) -> None:
        if self._reader is not None:
            self._reader.halt()
            self._reader = None

    def _drop_source(self, reason: str = "") -> None:
        with self.feed.lock:
            if (source := self.feed.source) is None:
                return
            with source:
                self.feed.begin(None)
                self.person.forget()
                self.events.keep("source", None)
                self.recording.end(reason)
                self.decoding.stop()

    def _deliver(self, source: Source, arrived: list[Chunk | Marker]) -> None:
        self.feed.deliver(arrived)
        if notes := source.take_notes():
            self.events.notice(sentences(notes))
        self.person.pass_on()
