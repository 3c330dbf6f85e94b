"""From a table's time column to its rate and each row's place among evenly spaced samples."""

from dataclasses import dataclass

import numpy as np

from mindlark.core import Floats, Ints
from mindlark.formats.stores import bounded_gaps, is_plausible_rate
from mindlark.formats.tables.text import TableError
from mindlark.formats.xdf.timing import find_runs, hole_threshold_s, summarise_stamps

_UNIX_SECONDS = (1e8, 1e10)
_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
_LONGEST_UNNAMED_STEP_S = 0.1
_COMMON_RATES_HZ = (
    50,
    100,
    125,
    128,
    160,
    200,
    220,
    250,
    256,
    300,
    500,
    512,
    1000,
    1024,
    2000,
    2048,
)
_RATE_TOLERANCE = 0.002
_GRID_TOLERANCE = 0.3  # of a period: stamps in whole milliseconds are up to 0.26 off at 256 Hz
_LEVEL_S = 0.5
_FEWEST_LEVEL_ROWS = 8  # so that one stale stamp is not taken for the level before a hole
_CATCH_UP_S = 5.0


@dataclass(frozen=True)
class Timing:
    """`places` is each row's sample number. `unix_s` is the first row's time, if it is a date."""

    rate_hz: float
    places: Ints
    unix_s: float | None


def time_rows(
    stamps: Floats,
    lines: Ints,
    unit_s: float | None,
    stated_hz: float | None,
    n_columns: int,
    notes: list[str],
    counter: Floats | None = None,
) -> Timing:
    """The unit and the rate are taken from the stamps where they are None."""
    step = _usual_step(stamps, lines)
    if stated_hz and not unit_s and step == 1 and not is_unix_time(stamps[0]):
        unit_s = 1 / stated_hz  # they are sample numbers
    unit_s = unit_s or _unit_s(float(np.median(stamps)), step, stated_hz, int(lines[0]))
    times_s, period_s = (stamps - stamps[0]) * unit_s, step * unit_s
    if not is_plausible_rate(1 / period_s):
        cause = f"the times from here on give an impossible rate, {1 / period_s:.4g} Hz"
        raise TableError(int(lines[0]), cause, "Check the time column, or export the file again.")
    if stated_hz and not 0.5 < period_s * stated_hz < 2:
        cause = f"the times from here on give {1 / period_s:.4g} Hz, far from {stated_hz:g} Hz"
        raise TableError(int(lines[0]), cause, "Check the time column, and --rate if you gave it.")

    on_grid = _grid_gaps(times_s)
    if _is_coarse(times_s):
        if not stated_hz:
            cause = "the times are rounded too much to give a rate"
            raise TableError(int(lines[0]), cause, "Use the original file, or add --rate.")
        notes.append("The times are rounded, so lost samples and the real rate may not show.")
        period_s, gaps = 1 / stated_hz, np.zeros(len(stamps) - 1)
    else:
        period_s, gaps = on_grid or _jittered_gaps(times_s, period_s)
    if counter is not None and not (on_grid and gaps.any()):
        counted_period_s, gaps = _counted_gaps(counter, period_s, gaps)
        period_s = period_s if on_grid else counted_period_s
    rate_hz = stated_hz or _round_rate_hz(1 / period_s, is_exact=on_grid is not None)
    if abs(period_s * rate_hz - 1) > _RATE_TOLERANCE and len(stamps) > rate_hz:
        notes.append(
            f"The time stamps give {1 / period_s:.1f} Hz, not {rate_hz:g} Hz. "
            "Markers keep their place in the signal."
        )
    elif not (stated_hz or on_grid or rate_hz in _COMMON_RATES_HZ):
        notes.append(
            f"The rate, {rate_hz:g} Hz, is estimated from uneven time stamps. "
            "If the device ran faster, samples were lost where the stamps cannot show it."
        )
    back = np.flatnonzero(np.diff(times_s) < -max(1.0, period_s / 2))
    if len(back):
        notes.append(f"Time jumps back on line {lines[back[0] + 1]}; rows keep the file's order.")
    places = place_rows(gaps, lines, rate_hz, n_columns, notes)
    first_s = float(stamps[0] * unit_s)
    return Timing(rate_hz, places, first_s if _is_unix(first_s) else None)


def place_rows(gaps: Floats, lines: Ints, rate_hz: float, n_columns: int, notes: list[str]) -> Ints:
    """Each row's sample number, given the samples lost after each row. Losses are noted."""
    if gaps.any():
        line = lines[gaps.nonzero()[0][0] + 1]
        notes.append(f"Lost samples: {gaps.sum():.0f}, the first before line {line}.")
    bounded = bounded_gaps(gaps / rate_hz, len(lines) / rate_hz, rate_hz * n_columns) * rate_hz
    if (bounded < gaps - 0.5).any():
        notes.append("Very long gaps were shortened; markers keep their place in the signal.")
    return np.concatenate(([0], np.cumsum(np.rint(bounded).astype(np.int64) + 1)))


def _is_unix(time_s: float) -> bool:
    return _UNIX_SECONDS[0] < time_s < _UNIX_SECONDS[1]


def is_unix_time(stamp: float) -> bool:
    """Whether a number is a date, in seconds or any finer unit."""
    return any(_is_unix(stamp * unit_s) for unit_s in _UNITS_S)


def rough_rate_hz(stamps: Floats, lines: Ints, unit_s: float | None) -> float:
    step = _usual_step(stamps, lines)
    if unit_s and _is_coarse(stamps * unit_s):
        return len(stamps) / float(np.ptp(stamps) * unit_s)
    return 1 / (step * (unit_s or _unit_s(float(np.median(stamps)), step, None, int(lines[0]))))


def _is_coarse(times_s: Floats) -> bool:
    """Whether the stamps have lost their fractions, as they do in a spreadsheet."""
    steps_s = np.diff(times_s)
    return bool((steps_s == 0).mean() > 0.5 and steps_s[steps_s > 0].min() > 0.99)


def _counted_gaps(counter: Floats, period_s: float, gaps: Floats) -> tuple[float, Floats]:
    """A steady counter tells each loss exactly; the stamps' `gaps` add its whole turns."""
    steps = np.diff(counter)
    step = float(np.median(steps))
    if not step > 0 or (steps == step).mean() < 0.8:
        return period_s, gaps
    turn = 2 ** np.ceil(np.log2(counter.max() + 1))
    if steps.min() >= 0:
        counted = np.rint(steps / step - 1).clip(min=0)
    elif np.ptp(counter) + step == turn:
        counted = np.rint(steps % turn / step - 1).clip(min=0)
        counted += np.rint((gaps - counted) * step / turn).clip(min=0) * turn / step
    else:
        return period_s, gaps
    return period_s * float((len(counter) + gaps.sum()) / (len(counter) + counted.sum())), counted


def _usual_step(stamps: Floats, lines: Ints) -> float:
    """The median over stretches long enough to even out packets."""
    unusable = ~(np.abs(stamps) < 1e20)
    if unusable.any():
        raise TableError(
            int(lines[unusable.argmax()]),
            "the row has no usable time",
            "Fill it in, or delete the line.",
        )
    if len(stamps) < 2:
        raise TableError(int(lines[0]), "one row is too few to give a rate", "Record for longer.")
    span = max(1, min(240, len(stamps) // 8))
    step = float(np.median(stamps[span:] - stamps[:-span])) / span
    if step == 0 and np.diff(stamps).min() == 0:  # rounded stamps stand still for longer
        step = float(np.ptp(stamps)) / len(stamps)
    if step <= 0:
        raise TableError(
            int(lines[(np.diff(stamps) <= 0).argmax() + 1]),
            "the times do not increase",
            "Sort the rows by time. If a spreadsheet rounded the times, use the original file.",
        )
    return step


def _unit_s(stamp: float, step: float, stated_hz: float | None, line: int) -> float:
    if stated_hz:
        return min(_UNITS_S, key=lambda unit_s: abs(np.log(step * unit_s * stated_hz)))
    for unit_s in _UNITS_S:
        if _is_unix(stamp * unit_s) and step * unit_s < 10:
            return unit_s
    if step >= _LONGEST_UNNAMED_STEP_S:
        raise TableError(
            line,
            f"times that step by {step:.3g} could be seconds, milliseconds or sample numbers",
            "Add --rate, or name the time column time_s, time_ms or time_us.",
        )
    return 1.0


def _grid_gaps(times_s: Floats) -> tuple[float, Floats] | None:
    """The period and the samples lost after each row, if the stamps have no jitter."""
    steps_s = np.diff(times_s)
    if steps_s.min() <= 0:
        return None
    period_s = float(steps_s[steps_s < 1.45 * np.median(steps_s)].mean())
    counts = np.rint(steps_s / period_s)
    is_short = counts < 20  # a long pause need not end on the grid
    misses = np.abs(steps_s / period_s - counts)[is_short]
    if counts.min() < 1 or misses.max() > _GRID_TOLERANCE:
        return None
    # Whole milliseconds at a high rate step by 1 and 2 with nothing lost.
    is_too_coarse = period_s < 0.0015 and (counts == 2).mean() > 0.01
    return None if is_too_coarse else (period_s, counts - 1)


def _jittered_gaps(times_s: Floats, period_s: float) -> tuple[float, Floats]:
    """Long holes are found as in XDF; then short ones, as far as the jitter allows."""
    rows, rate_hz = np.arange(len(times_s)), 1 / period_s
    cells = summarise_stamps(rows, times_s, rate_hz, hole_threshold_s(rate_hz, is_exact=False))
    runs = find_runs(cells, len(rows), rate_hz, is_exact=False)
    gaps = np.zeros(len(rows) - 1)
    for start, stop in zip(runs.edges[:-1], runs.edges[1:], strict=True):
        gaps[start : stop - 1] = _short_holes(times_s[start:stop], period_s)
    spanned_s = float((runs.ends_s - runs.starts_s).sum())
    mean_period_s = spanned_s / (len(rows) + gaps.sum())
    gaps[runs.edges[1:-1] - 1] = np.rint(runs.gaps_s / mean_period_s).clip(min=0)
    return float(mean_period_s), gaps


def _short_holes(times_s: Floats, period_s: float) -> Floats:
    """A hole is a step in the delay that stands clear of the jitter and is never caught up."""
    gaps = np.zeros(len(times_s) - 1)
    level_rows, catch_up_rows = (
        max(_FEWEST_LEVEL_ROWS, round(s / period_s)) for s in (_LEVEL_S, _CATCH_UP_S)
    )
    if len(times_s) < 4 * level_rows:
        return gaps
    delays_s = times_s - np.arange(len(times_s)) * period_s
    jitter_s = np.percentile(np.abs(delays_s[level_rows:] - delays_s[:-level_rows]), 75)
    threshold_s = max(4 * jitter_s, 1.5 * period_s)
    previous = 0
    for row in np.flatnonzero(np.diff(delays_s[:-level_rows]) > threshold_s) + 1:
        if row - previous < _FEWEST_LEVEL_ROWS:
            continue
        before_s = np.median(delays_s[max(previous, row - level_rows) : row])
        hole_s = np.median(delays_s[row : row + level_rows]) - before_s
        lasting_s = delays_s[row : row + catch_up_rows].min() - before_s
        if hole_s > threshold_s and lasting_s > hole_s / 2:
            gaps[row - 1], previous = round(hole_s / period_s), int(row)
    return gaps


def _round_rate_hz(measured_hz: float, is_exact: bool) -> float:
    """Runs from one device must agree on their rate, though no two measure quite the same."""
    common_hz = min(_COMMON_RATES_HZ, key=lambda rate_hz: abs(rate_hz - measured_hz))
    for rate_hz, tolerance in ((common_hz, 1e-3 if is_exact else 0.01), (round(measured_hz), 1e-3)):
        if abs(rate_hz / measured_hz - 1) < tolerance:
            return float(rate_hz)
    return float(f"{measured_hz:.6g}")
