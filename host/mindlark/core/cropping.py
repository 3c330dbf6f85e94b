"""A part of a recording, as a recording of its own."""

from dataclasses import dataclass, replace

from mindlark.core.arrays import Floats
from mindlark.core.recording import Recording, Stream


@dataclass(frozen=True)
class _Rows:
    stream: Stream
    rows: range

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, rows: slice, /) -> Floats:
        wanted = self.rows[rows]
        return self.stream.read(wanted.start, wanted.stop)


def crop(recording: Recording, start_s: float, stop_s: float) -> Recording:
    """What lies in [start_s, stop_s), on a timeline that starts again at zero. Copies nothing."""
    streams = []
    for stream in recording.streams:
        first, stop = (max(0, min(len(stream), stream.index_at(t))) for t in (start_s, stop_s))
        offset_s = stream.time_s(first) - start_s if stream.info.rate_hz else 0.0
        streams.append(replace(stream, store=_Rows(stream, range(first, stop)), start_s=offset_s))
    markers = tuple(
        replace(marker, time_s=marker.time_s - start_s)
        for marker in recording.markers
        if start_s <= marker.time_s < stop_s
    )
    return replace(recording, streams=tuple(streams), markers=markers, clock=None)
