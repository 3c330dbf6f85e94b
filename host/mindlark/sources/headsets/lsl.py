"""An LSL stream of EEG, with its headset's other signals and every marker stream."""

import threading
from collections.abc import Sequence
from contextlib import suppress

from mindlark.core import on_failure
from mindlark.core.clock import host_time_s
from mindlark.core.liblsl import OWN_ID_PREFIX
from mindlark.sources.headsets.columns import companion_layout, headset_layout
from mindlark.sources.headsets.lsl_discovery import SeenStream, StreamWatch, choose, companions
from mindlark.sources.headsets.lsl_inlet import Inlet
from mindlark.sources.headsets.source import HeadsetSource
from mindlark.sources.transport import LinkLostError

WAIT_S = 10.0
_LOOK_EVERY_S = 0.1


class LslSource(HeadsetSource):
    """`wanted` is a name, a source id or a type; empty takes the only EEG stream."""

    def __init__(
        self,
        wanted: str = "",
        *,
        channels: Sequence[str] | None = None,
        wiring: Sequence[str] | None = None,
    ) -> None:
        self._watch = StreamWatch()
        self._signals: list[Inlet] = []
        self._markers: list[Inlet] = []  # only appended to: two threads read it
        self._finder = threading.Thread(target=self._keep_finding, daemon=True)
        self._closing = threading.Event()
        with on_failure(self._disconnect):
            seen = self._watch.wait_for(wanted, WAIT_S)
            self._main = main = choose(seen, wanted, WAIT_S)
            super().__init__(main.source)
            self._find_markers(seen)
            for stream in companions(seen, main):
                try:
                    self._signals.append(Inlet(stream))
                except LinkLostError as error:
                    self.notes = (*self.notes, f"{error.cause} It is left out.")
            self._signals.insert(0, Inlet(main))  # last, so that no backlog builds up
            columns = self._signals[0].columns
            layouts = [headset_layout(main.name, main.rate_hz, columns, channels, wiring)]
        for inlet in self._signals[1:]:
            stream = inlet.stream
            name = f"{stream.name} {stream.type}" if stream.name == main.name else stream.name
            layouts.append(companion_layout(name, stream.rate_hz, inlet.columns, stream.type))
        self._begin_with(layouts)
        self._finder.start()

    def _pull(self) -> bool:
        was_heard = False
        for signal, inlet in enumerate(self._signals):
            stamps, rows = inlet.pull()
            epochs = inlet.epochs()
            self._timeline.add_samples(signal, stamps, rows, host_time_s(), epochs)
            was_heard |= not signal and len(stamps) > 0
        for inlet in self._markers:
            for stamp, label in inlet.pull_markers():
                sender, now_s = inlet.stream.name, host_time_s()
                self._timeline.add_marker(sender, label, stamp, now_s, inlet.epochs())
        return was_heard

    def _keep_finding(self) -> None:
        """On its own thread, as subscribing can take seconds."""
        while not self._closing.wait(_LOOK_EVERY_S):
            self._reconnect()

    def _reconnect(self) -> None:
        seen = self._watch.seen()
        for signal, inlet in enumerate(self._signals):
            for stream in seen if inlet.is_lost else ():
                if stream.identity == inlet.stream.identity and stream.uid != inlet.stream.uid:
                    with suppress(LinkLostError):
                        self._signals[signal] = Inlet(stream)
                        break
        self._find_markers(seen)

    def _find_markers(self, seen: Sequence[SeenStream]) -> None:
        for stream in seen:
            # Markers that a Mindlark passes on would otherwise go round for ever.
            is_echo = stream.source_id.startswith(OWN_ID_PREFIX)
            is_echo &= stream.source_id != self._main.source_id
            if stream.is_markers and not is_echo and not self._follows(stream):
                with suppress(LinkLostError):
                    self._markers.append(Inlet(stream))
                    self._note_once(stream.name, f"Taking markers from {stream.name}.")

    def _follows(self, stream: SeenStream) -> bool:
        return any(
            inlet.stream.uid == stream.uid
            or (stream.source_id and inlet.stream.identity == stream.identity and not inlet.is_lost)
            for inlet in self._markers
        )

    def _disconnect(self) -> None:
        self._closing.set()
        if self._finder.is_alive():
            self._finder.join()
        self._signals, self._markers = [], []
        self._watch.close()
