"""A recording played back as if it were live."""

import math

from mindlark.core import Chunk, Marker, Recording
from mindlark.core.chunks import recording_events
from mindlark.sources.base import Source
from mindlark.sources.pacing import Pacer

_PACED_CHUNK_S = 0.02
_UNPACED_CHUNK_S = 0.5


class ReplaySource(Source):
    """`speed` is a multiple of real time; None plays as fast as the reader takes it."""

    recording: Recording

    def __init__(self, recording: Recording, speed: float | None = 1.0) -> None:
        self.recording = recording
        self.name = recording.name
        self.streams = recording.infos
        self.notes = recording.notes
        self._events = recording_events(recording, _PACED_CHUNK_S if speed else _UNPACED_CHUNK_S)
        self._pacer = Pacer(speed)
        self.began_s = math.inf if speed == 1 else None

    def read(self) -> list[Chunk | Marker] | None:
        event = next(self._events, None)
        if event is None:
            return None
        if isinstance(event, Chunk):
            # Paced by starts, so that a slow stream's long sample holds up no other stream.
            self._pacer.wait_until(event.time_s + _PACED_CHUNK_S)
        return [event]

    def timeline_s(self, monotonic_s: float) -> float:
        return self._pacer.timeline_s(monotonic_s)
