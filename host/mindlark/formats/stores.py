"""Samples that stay on disk, and lost samples that take no room until they are read."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from mindlark.core import Floats, Ints, MindlarkError
from mindlark.core.recording import SampleStore
from mindlark.formats.errors import DamagedFileError, unreadable

_BLOCK_VALUES = 32_768
_GAP_ALLOWANCE_VALUES = 32_000_000  # 256 MB of NaN, should all of a stream be read at once

# Decodes rows `start` to `stop` from an open file.
RowDecoder = Callable[[BinaryIO, int, int], Floats]


class SlicedStore(ABC):
    """A `SampleStore` whose subclass need only read consecutive rows that exist."""

    _n_rows: int

    @abstractmethod
    def _read(self, start: int, stop: int) -> Floats: ...

    def __len__(self) -> int:
        return self._n_rows

    def __getitem__(self, rows: slice, /) -> Floats:
        start, stop, step = rows.indices(self._n_rows)
        return self._read(start, max(start, stop)) if step == 1 else self[:][rows]


class DiskStore(SlicedStore):
    """Reads a block at a time and keeps the last, so that a run of small slices is cheap."""

    def __init__(self, path: Path, n_rows: int, n_channels: int, decode: RowDecoder) -> None:
        self._path = path.absolute()
        self._n_rows = n_rows
        self._n_channels = n_channels
        self._decode = decode
        self._block_rows = max(1, _BLOCK_VALUES // n_channels)
        self._kept = (0, np.empty((0, n_channels)))

    def _read(self, start: int, stop: int) -> Floats:
        samples = np.empty((stop - start, self._n_channels))
        row = start
        while row < stop:
            first, block = self._block_holding(row)
            part = block[row - first : stop - first]
            samples[row - start : row - start + len(part)] = part
            row += len(part)
        return samples

    def _block_holding(self, row: int) -> tuple[int, Floats]:
        first, block = self._kept
        if first <= row < first + len(block):
            return first, block
        first = row - row % self._block_rows
        try:
            # A signalling NaN in the file is a lost sample like any other.
            with self._path.open("rb") as file, np.errstate(invalid="ignore", over="ignore"):
                block = self._decode(file, first, min(first + self._block_rows, self._n_rows))
        except OSError as error:
            raise unreadable(self._path, error) from error
        except DamagedFileError as error:
            raise MindlarkError(
                f"{self._path} changed while it was being read.", "Open it again."
            ) from error
        self._kept = (first, block)
        return first, block


@dataclass(frozen=True, eq=False)
class ScaledStore:
    """`store` times `scale`, as floats: all of its columns, or some."""

    store: SampleStore
    scale: float = 1.0
    columns: list[int] | None = None

    def __len__(self) -> int:
        return len(self.store)

    def __getitem__(self, rows: slice, /) -> Floats:
        return self.store[rows][:, self.columns or slice(None)].astype(np.float64) * self.scale


class GappedStore(SlicedStore):
    """The rows of `present`, with `gap_rows[i]` rows of NaN put before row `gap_before[i]`."""

    def __init__(self, present: SampleStore, gap_before: Ints, gap_rows: Ints) -> None:
        self._present = present
        self._run_edges = np.concatenate(([0], gap_before, [len(present)]))
        self._run_places = self._run_edges[:-1] + np.concatenate(([0], np.cumsum(gap_rows)))
        self._n_rows = len(present) + int(gap_rows.sum())
        self._n_channels = present[0:0].shape[1]

    def _read(self, start: int, stop: int) -> Floats:
        samples = np.full((stop - start, self._n_channels), np.nan)
        first_run, end_run = self._run_places.searchsorted((start, stop), side="right")
        for run in range(first_run - 1, end_run):
            shift = int(self._run_places[run] - self._run_edges[run])
            low = max(start, int(self._run_places[run]))
            high = min(stop, int(self._run_edges[run + 1]) + shift)
            if low < high:
                samples[low - start : high - start] = self._present[low - shift : high - shift]
        return samples


def with_gaps(present: SampleStore, gap_before: Ints, gap_rows: Ints) -> SampleStore:
    real = gap_rows > 0
    return GappedStore(present, gap_before[real], gap_rows[real]) if real.any() else present


def bounded_gaps(gaps_s: Floats, present_s: float, values_per_s: float) -> Floats:
    """The gaps, with the longest cut to a second or less if together they would fill memory."""
    allowed_s = max(present_s, _GAP_ALLOWANCE_VALUES / values_per_s)
    if gaps_s.sum() <= allowed_s:
        return gaps_s
    order = np.argsort(gaps_s)
    too_long = order[np.cumsum(gaps_s[order]) > allowed_s / 2]
    bounded_s = gaps_s.copy()
    bounded_s[too_long] = np.minimum(gaps_s[too_long], min(1.0, allowed_s / 2 / len(too_long)))
    return bounded_s


def read_exactly(file: BinaryIO, offset: int, size: int) -> bytes:
    file.seek(offset)
    data = file.read(size)
    if len(data) < size:
        raise DamagedFileError("it ends too early")
    return data


def is_plausible_rate(rate_hz: float) -> bool:
    return 1e-6 <= rate_hz <= 1e7
