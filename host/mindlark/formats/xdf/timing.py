"""From jittery time stamps on several computers' clocks to evenly spaced runs of samples."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mindlark.core import Floats, Ints

LATEST_S = 1e13  # a stamp beyond this is damage
_CELL_STAMPS = 64
_SHORTEST_HOLE_S = 0.1  # anything less cannot be told from radio and USB delays
_CATCH_UP_S = 5.0
_RESET_S = 1.0
_OFFSET_REACH_S = 10.0


def hole_threshold_s(rate_hz: float, is_exact: bool) -> float:
    return 0.5 / rate_hz if is_exact else max(_SHORTEST_HOLE_S, 0.75 / rate_hz)


def summarise_stamps(rows: Ints, stamps_s: Floats, rate_hz: float, threshold_s: float) -> Floats:
    """Cells of neighbouring stamps, none across a jump, so that not every stamp is kept.

    The columns are first row, mean row, mean time and number of stamps.
    """
    is_first = np.arange(len(rows)) % _CELL_STAMPS == 0
    is_first[1:] |= np.abs(np.diff(stamps_s) - np.diff(rows) / rate_hz) > threshold_s
    firsts = np.flatnonzero(is_first)
    counts = np.diff(firsts, append=len(rows))
    means = [np.add.reduceat(values, firsts) / counts for values in (rows, stamps_s)]
    return np.column_stack((rows[firsts], *means, counts))


def clock_offsets_s(times_s: Floats, file_offsets: Ints, measured: Floats) -> Floats:
    """What to add to each time, found at `file_offsets`, to reach the recording computer's clock.

    The columns of `measured` are file offset, time and clock offset. One line is fitted between
    each two resets of the clock.
    """
    if not len(measured):
        return np.zeros(len(times_s))
    is_reset = (np.diff(measured[:, 1]) < -_RESET_S) | (np.abs(np.diff(measured[:, 2])) > _RESET_S)
    eras = np.split(measured, np.flatnonzero(is_reset) + 1)
    # A lone measurement between two others is an outlier, not two resets.
    eras = [era for at, era in enumerate(eras) if len(era) > 1 or at in (0, len(eras) - 1)]
    begins, first_s, last_s, centre_s, level_s, drift = np.array(
        [(era[0, 0], era[0, 1], era[-1, 1], *_robust_line(era[:, 1], era[:, 2])) for era in eras]
    ).T
    # The place in the file suggests an era; the time itself decides between it and those beside it.
    choices = (begins.searchsorted(file_offsets) - 1 + np.array([[0], [1], [-1]])).clip(
        0, len(eras) - 1
    )
    misses_s = np.maximum(first_s[choices] - times_s, times_s - last_s[choices])
    chosen = choices[misses_s.clip(min=_OFFSET_REACH_S).argmin(axis=0), np.arange(len(times_s))]
    return level_s[chosen] + drift[chosen] * (times_s - centre_s[chosen])


def _robust_line(x: Floats, y: Floats) -> tuple[float, float, float]:
    """A point on the line and its slope, by least squares that gives outliers little weight."""
    residuals, centre, level, slope = y - np.median(y), 0.0, 0.0, 0.0
    for _ in range(10):
        weights = 1 / np.abs(residuals).clip(min=1e-4)
        centre, level, slope = _line(x, y, weights, 0.0)
        residuals = y - level - slope * (x - centre)
    return centre, level, slope


def _line(x: Floats, y: Floats, weights: Floats, fallback: float) -> tuple[float, float, float]:
    centre, level = (float(weights @ values / weights.sum()) for values in (x, y))
    spread = weights @ (x - centre) ** 2
    slope = weights @ ((x - centre) * (y - level)) / spread if spread > 1e-9 else fallback
    return centre, level, float(slope)


@dataclass(frozen=True)
class Runs:
    """Unbroken runs of a stream: `edges` are rows, and each run ends one period after its last."""

    edges: Ints
    starts_s: Floats
    ends_s: Floats

    @property
    def period_s(self) -> float:
        return float((self.ends_s - self.starts_s).sum() / self.edges[-1])

    @property
    def gaps_s(self) -> Floats:
        """The hole before each run but the first."""
        return self.starts_s[1:] - self.ends_s[:-1]


def find_runs(cells: Floats, n_rows: int, rate_hz: float, is_exact: bool) -> Runs:
    """Split at holes, then fit a line to each run's stamps, which removes their jitter."""
    first_rows, rows, times_s, counts = cells.T
    threshold_s = hole_threshold_s(rate_hz, is_exact)
    if is_exact:
        period_s = 1 / rate_hz
        is_jump = np.abs(np.diff(times_s - rows * period_s)) > threshold_s
        breaks = (np.flatnonzero(is_jump) + 1).tolist()
    else:
        # A wrong period makes bursts look like holes, so take the one that finds fewer.
        readings = [
            (guess_s, _lasting_jumps(rows * guess_s, times_s - rows * guess_s, threshold_s))
            for guess_s in (_usual_period_s(rows, times_s, rate_hz), 1 / rate_hz)
        ]
        period_s, breaks = min(readings, key=lambda reading: len(reading[1]))
    edges = np.array([0, *first_rows[breaks], n_rows], np.int64)
    spans_s = []
    for run, (low, high) in enumerate(pairwise([0, *breaks, len(cells)])):
        centre, level_s, slope_s = _line(rows[low:high], times_s[low:high], counts[low:high], 0.0)
        if is_exact or not 0.5 < slope_s / period_s < 2:
            slope_s = period_s
        spans_s.append(level_s + (edges[run : run + 2] - centre) * slope_s)
    return Runs(edges, *np.array(spans_s).T)


def _usual_period_s(rows: Floats, times_s: Floats, rate_hz: float) -> float:
    """The median over stretches long enough to even out bursts."""
    span = max(1, min(16, len(rows) // 4))
    periods_s = (times_s[span:] - times_s[:-span]) / (rows[span:] - rows[:-span])
    period_s = float(np.median(periods_s)) if len(rows) >= 64 else 0.0
    return period_s if 0.1 < period_s * rate_hz < 10 else 1 / rate_hz


def _lasting_jumps(elapsed_s: Floats, delays_s: Floats, threshold_s: float) -> list[int]:
    """Samples that were only held up catch up again. After a hole, the delay stays."""
    breaks = [0]
    for cell in np.flatnonzero(np.abs(np.diff(delays_s)) > threshold_s) + 1:
        low, high = elapsed_s.searchsorted(elapsed_s[cell] + np.array([-1, 1]) * _CATCH_UP_S)
        before_s = delays_s[max(breaks[-1], min(low, cell - 1)) : cell].min()
        is_hole = delays_s[cell : max(high, cell + 1)].min() - before_s > threshold_s
        is_forward = delays_s[cell] > delays_s[cell - 1]
        if is_hole if is_forward else delays_s[cell] - before_s < -_CATCH_UP_S:
            breaks.append(int(cell))
    return breaks[1:]


def onto_sample_clock(times_s: Floats, main: Runs, gap_rows: Ints, rate_hz: float) -> Floats:
    """Times as places among the main stream's samples, in seconds at its nominal rate."""
    lost = np.concatenate(([0], np.cumsum(gap_rows)))
    places = np.column_stack((main.edges[:-1] + lost, main.edges[1:] + lost)).ravel()
    knots_s = np.maximum.accumulate(np.column_stack((main.starts_s, main.ends_s)).ravel())
    beyond_s = times_s - times_s.clip(knots_s[0], knots_s[-1])
    return (np.interp(times_s, knots_s, places) + beyond_s / main.period_s) / rate_hz
