"""The latest samples of a stream, addressed by time."""

import math

import numpy as np

from mindlark.core import Chunk, Floats

_MAX_SKEW = 0.05
_ROUNDING_SAMPLES = 1e-4


class StreamTail:
    """Keeps `columns` of the chunks that it is given, until told to forget them."""

    def __init__(self, columns: list[int], rate_hz: float) -> None:
        self._columns = columns
        self._rate_hz = self._timeline_rate_hz = rate_hz
        self._pieces: list[tuple[int, Floats]] = []
        self._first: tuple[int, float] | None = None
        self._latest = (0, 0.0)
        self._received = 0

    def push(self, chunk: Chunk) -> None:
        self._latest = (chunk.first_index, chunk.time_s)
        self._first = self._first or self._latest
        if (elapsed_s := chunk.time_s - self._first[1]) > 0:
            # A stream with a clock of its own runs a little fast or slow on the timeline.
            measured_hz = (chunk.first_index - self._first[0]) / elapsed_s
            if abs(measured_hz / self._rate_hz - 1) < _MAX_SKEW:
                self._timeline_rate_hz = measured_hz
        self._pieces.append((chunk.first_index, chunk.samples[:, self._columns]))
        self._received = chunk.first_index + len(chunk.samples)

    def reaches(self, time_s: float) -> bool:
        """Whether every sample before `time_s` has arrived, or is known to be lost."""
        return self._first is not None and self._received >= self._count_before(time_s)

    def take(self, end_s: float, n_samples: int) -> Floats:
        """The last samples before `end_s`, NaN where there are none. Earlier ones are dropped."""
        stop = self._count_before(end_s)
        start = stop - n_samples
        self._pieces = [(first, rows) for first, rows in self._pieces if first + len(rows) > start]
        window = np.full((n_samples, len(self._columns)), np.nan)
        for first, rows in self._pieces:
            low, high = max(start, first), min(stop, first + len(rows))
            if low < high:
                window[low - start : high - start] = rows[low - first : high - first]
        return window

    def _count_before(self, time_s: float) -> int:
        index, index_s = self._latest
        return index + math.ceil((time_s - index_s) * self._timeline_rate_hz - _ROUNDING_SAMPLES)
