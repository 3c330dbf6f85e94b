"""Recording a source that is already running."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager

from mindlark.app.bench.feed import Feed
from mindlark.app.bench.source_choice import is_simulated
from mindlark.app.web.data_folder import DataFolder
from mindlark.app.web.events import Events
from mindlark.core import Chunk, Marker, MindlarkError
from mindlark.core.errors import Advice, Option
from mindlark.live.late_start import LateStart
from mindlark.live.recording_session import RecordingSession, RecordingSummary
from mindlark.sources.base import Source


class _FromNowOn(Source):
    """The events that it is handed, on a timeline that starts at `start_s` of another source."""

    def __init__(self, source: Source, start_s: float) -> None:
        self.name, self.streams = source.name, source.streams
        self.handed: list[Chunk | Marker] = []
        self._source = source
        self._start = LateStart(source.streams, start_s)

    def read(self) -> list[Chunk | Marker]:
        self.battery_v = self._source.battery_v
        self.measured_rate_hz = self._source.measured_rate_hz
        handed, self.handed = self.handed, []
        return [self._start.shifted(event) for event in handed]

    def timeline_s(self, monotonic_s: float) -> float:
        return self._source.timeline_s(monotonic_s) - self._start.start_s


class LiveRecording:
    """At most one recording. None starts while `switching` is held to change the source."""

    def __init__(
        self, feed: Feed, events: Events, data: DataFolder, switching: AbstractContextManager[bool]
    ) -> None:
        self.name: str | None = None
        self._feed, self._events, self._data, self._switching = feed, events, data, switching
        self._open: tuple[_FromNowOn, RecordingSession] | None = None
        feed.store = self._store
        events.keep("recording", None)

    def start(
        self, stem: str, task: str | None = None, events: Mapping[str, str] | None = None
    ) -> str:
        """From the next EEG sample. Returns the name of the new file among the recordings."""
        with self._switching, self._feed.lock:
            view = _FromNowOn(self._feed.require_source(), self._feed.next_sample_s)
            self.refuse_if_running()
            path = self._data.new("recordings", stem + "-simulated" * is_simulated(view.streams))
            self._open = view, RecordingSession(view, path, task=task, events=events)
            self.name = path.name
            self._events.keep("recording", {"name": path.name, "task": task})
        return path.name

    def stop(self) -> RecordingSummary | None:
        with self._feed.lock:
            if self._open is None:
                return None
            session, self._open = self._open[1], None
            try:
                session.close()
            finally:
                self.name = None
                self._events.keep("recording", None)
            return session.summary

    def end(self, reason: str) -> None:
        """As `stop`, where no request waits for an answer: any trouble becomes a notice."""
        try:
            self.stop()
        except MindlarkError as error:
            reason = reason or str(error)
        if reason:
            self._events.notice(reason)

    def refuse_if_running(self) -> None:
        if name := self.name:
            remedy = Advice(Option("recording", text="Stop that recording first."))
            raise MindlarkError(f"{name} is being recorded.", remedy)

    def refuse_if_among(self, names: Sequence[str]) -> None:
        if self.name in names:
            self.refuse_if_running()

    def _store(self, events: list[Chunk | Marker]) -> None:
        if self._open is not None:
            view, session = self._open
            view.handed = events
            try:
                session.step()
            except MindlarkError as error:
                self.end(str(error))
