"""A recording played back as if it were live."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mindlark.core import Advice, Chunk, Marker, MindlarkError, Option, Recording
from mindlark.core.channels import find_channels
from mindlark.core.chunks import recording_events
from mindlark.formats.stores import ScaledStore
from mindlark.sources.base import Source
from mindlark.sources.pacing import Pacer

_PACED_CHUNK_S = 0.02
_UNPACED_CHUNK_S = 0.5


def with_channels(recording: Recording, channels: Sequence[str]) -> Recording:
    """With only these of its EEG's channels, in this order."""
    eeg = recording.eeg
    try:
        columns = list(dict.fromkeys(find_channels(eeg.info.channels, channels, recording.name)))
    except MindlarkError as error:
        renaming = (" Pick among those, or rename them with ", Option("channel-names"), ".")
        raise MindlarkError(error.cause, Advice(error.remedy, *renaming)) from error
    picked: dict[str, Any] = {
        key: tuple(values[at] for at in columns)
        for key in ("channels", "units", "gains", "rails")
        if (values := getattr(eeg.info, key))
    }
    new = replace(eeg, info=replace(eeg.info, **picked), store=ScaledStore(eeg.store, 1.0, columns))
    return replace(recording, streams=tuple(new if s is eeg else s for s in recording.streams))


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
