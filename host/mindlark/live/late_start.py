"""Joining a running source, for a recording or a decoder that expects to start at sample 0."""

import math
from collections.abc import Sequence
from dataclasses import replace

from mindlark.core import Chunk, Marker, StreamInfo
from mindlark.decoding.decision import Decision
from mindlark.decoding.decoder import Decoder


class LateStart:
    """Moves events onto a timeline that starts at `start_s` of the source's."""

    def __init__(self, streams: Sequence[StreamInfo], start_s: float) -> None:
        self.start_s = start_s
        self._streams = streams
        self._first_indices: dict[int, int] = {}

    def shifted(self, event: Chunk | Marker) -> Chunk | Marker:
        time_s = event.time_s - self.start_s
        if isinstance(event, Marker):
            return replace(event, time_s=time_s)
        if event.stream not in self._first_indices:
            # Samples lost just after the start keep their places.
            missed = max(0, math.floor(time_s * self._streams[event.stream].rate_hz + 1e-6))
            self._first_indices[event.stream] = event.first_index - missed
        index = event.first_index - self._first_indices[event.stream]
        return replace(event, first_index=index, time_s=time_s)


class LateDecoder:
    """A decoder that joins at `start`. Its decisions are timed on the source's timeline."""

    def __init__(self, decoder: Decoder, start: LateStart) -> None:
        self._decoder, self._start = decoder, start

    def feed(self, event: Chunk | Marker) -> list[Decision]:
        return [self._restored(made) for made in self._decoder.feed(self._start.shifted(event))]

    def _restored(self, made: Decision) -> Decision:
        marker_s = None if made.marker_s is None else made.marker_s + self._start.start_s
        return replace(made, time_s=made.time_s + self._start.start_s, marker_s=marker_s)
