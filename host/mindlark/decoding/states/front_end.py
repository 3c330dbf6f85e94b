"""From streams of any rates to windows of all sensors. Training and decoding both come this way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mindlark.core import Bools, Chunk, Floats, MindlarkError, StreamInfo
from mindlark.core.channels import find_channels, has_channels
from mindlark.decoding.front_end import check_window
from mindlark.decoding.states.features import SensorPart, window_features
from mindlark.dsp.hops import FLAT_PEAK_TO_PEAK_UV, HOPS_PER_S, rail_limits
from mindlark.dsp.stream_tail import StreamTail

_BRIDGED_SHARE_OF_WINDOW = 0.1
_PATIENCE_S = 2.0  # for a stream that has fallen behind the others


def find_stream(streams: Sequence[StreamInfo], part: SensorPart, where: str) -> int:
    """The position of the stream that has the part's channels; one of its own kind if possible."""
    found = [
        position
        for position, info in enumerate(streams)
        if info.rate_hz > 0 and has_channels(info.channels, part.channels)
    ]
    if not found:
        held = "; ".join(f"{info.kind}: {', '.join(info.channels)}" for info in streams)
        raise MindlarkError(
            f"{where} has no stream with the {part.sensor} channels {', '.join(part.channels)}.",
            f"It has {held}. Use the same sensors throughout, or train with --sensors.",
        )
    return min(found, key=lambda position: streams[position].kind != part.sensor)


class PartReader:
    """One part's share of a source."""

    def __init__(
        self, part: SensorPart, window_s: float, streams: Sequence[StreamInfo], where: str
    ) -> None:
        self.part = part
        self.stream = find_stream(streams, part, where)
        info = streams[self.stream]
        if info.rate_hz < part.least_rate_hz:
            raise MindlarkError(
                f"The {part.sensor.upper()} of {where} is sampled at {info.rate_hz:g} Hz, too "
                "slowly for these features.",
                f"Record the raw signal at {max(part.least_rate_hz, 125):.0f} Hz or more.",
            )
        self.columns = find_channels(info.channels, part.channels, where)
        self.tail = StreamTail(self.columns, info.rate_hz)
        self.n_samples = max(1, round(window_s * info.rate_hz))
        self._low, self._high = rail_limits(info, self.columns)
        self._rate_hz, self._window_s = info.rate_hz, window_s

    def problems(self, samples: Floats) -> dict[str, Bools]:
        """For each kind of fault, the channels that have it. Only a voltage can rail or be flat."""
        found = {"lost": np.mean(~np.isfinite(samples), axis=0) > _BRIDGED_SHARE_OF_WINDOW}
        if self.part.is_voltage:
            lowest, highest = np.fmin.reduce(samples), np.fmax.reduce(samples)
            found["railed"] = (lowest <= self._low) | (highest >= self._high)
            # EMG often comes in an armband's own units.
            least = FLAT_PEAK_TO_PEAK_UV if self.part.sensor == "eeg" else 0.0
            found["flat"] = highest <= lowest + least
        return found

    def fault(self, samples: Floats) -> str | None:
        for problem, affected in self.problems(samples).items():
            if affected.any():
                names = ", ".join(np.array(self.part.channels)[affected])
                return (
                    f"{self.part.sensor} samples lost"
                    if problem == "lost"
                    else f"{names} {problem}"
                )
        return None

    def features(self, samples: Floats) -> Floats:
        return window_features(self.part, _bridged(samples), self._rate_hz, self._window_s)


def _bridged(samples: Floats) -> Floats:
    present = np.isfinite(samples)
    if present.all():
        return samples
    rows = np.arange(len(samples))
    return np.column_stack(
        [
            np.interp(rows, rows[ok], column[ok])
            for column, ok in zip(samples.T, present.T, strict=True)
        ]
    )


@dataclass(frozen=True, eq=False)
class StatesWindow:
    """Nothing is computed until it is asked for, since training uses only some windows."""

    end_s: float
    readings: list[tuple[PartReader, Floats]]

    @cached_property
    def fault(self) -> str | None:
        return next(filter(None, (reader.fault(rows) for reader, rows in self.readings)), None)

    def features(self) -> list[Floats]:
        """A vector for each part. The window must have no fault."""
        return [reader.features(rows) for reader, rows in self.readings]


class StatesFrontEnd:
    """Windows that end on each tenth of a second of the timeline."""

    def __init__(
        self,
        parts: Sequence[SensorPart],
        window_s: float,
        streams: Sequence[StreamInfo],
        where: str,
    ) -> None:
        check_window(window_s)
        self._readers = [PartReader(part, window_s, streams, where) for part in parts]
        self._hop = int(np.ceil(round(window_s * HOPS_PER_S, 6)))

    def push(self, chunk: Chunk) -> Iterator[StatesWindow]:
        for reader in self._readers:
            if reader.stream == chunk.stream:
                reader.tail.push(chunk)
        while self._is_due(end_s := self._hop / HOPS_PER_S, chunk.time_s):
            self._hop += 1
            yield StatesWindow(
                end_s, [(item, item.tail.take(end_s, item.n_samples)) for item in self._readers]
            )

    def _is_due(self, end_s: float, now_s: float) -> bool:
        arrived = [reader.tail.reaches(end_s) for reader in self._readers]
        return all(arrived) or (any(arrived) and now_s > end_s + _PATIENCE_S)
