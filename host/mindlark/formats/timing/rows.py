"""From a table's time column to its rate and each row's place among evenly spaced samples."""

from dataclasses import dataclass

import numpy as np

from mindlark.core import Floats, Ints
from mindlark.formats.errors import TableError
from mindlark.formats.stores import bounded_gaps, is_plausible_rate
from mindlark.formats.timing.counters import counted_gaps
from mindlark.formats.timing.runs import (
    CATCH_UP_S,
    find_runs,
    hole_threshold_s,
    spurious_holes,
    summarise_stamps,
)
from mindlark.formats.timing.unix_time import (
    TIME_UNITS_S,
    is_unix_seconds,
    is_unix_time,
    unix_unit_s,
)

_LONGEST_UNNAMED_STEP_S = 0.1
_COMMON_RATES_HZ = [50, 100, 125, 128, 160, 200, 220, 250, 256, 300, 500, 512, 1000, 1024]
_COMMON_RATES_HZ += [2000, 2048]
_RATE_TOLERANCE = 0.002
_SPAN_TOLERANCE = 0.02
_GRID_TOLERANCE = 0.3  # of a period: stamps in whole milliseconds are up to 0.26 off at 256 Hz
_LEVEL_S = 0.5
_FEWEST_LEVEL_ROWS = 8  # so that one stale stamp is not taken for the level before a hole
OTHER_RATE_NOTE = (
    "The time stamps give {:.1f} Hz, not {:g} Hz. Markers keep their place in the signal."
)


@dataclass(frozen=True)
class Timing:
    """`places` is each row's sample number. `unix_s` is the first row's time, if it is a date.

    `clock` is as in a `Recording`.
    """

    rate_hz: float
    places: Ints
    unix_s: float | None
    clock: Floats | None = None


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
    if is_coarsely_rounded(stamps, unit_s):
        if not stated_hz:
            cause = "the times are rounded too much to give a rate"
            raise TableError(int(lines[0]), cause, "Use the original file, or add --rate.")
        notes.append("The times are rounded, so lost samples and the real rate may not show.")
        timing = time_counted_rows(lines, stated_hz, n_columns, notes, counter)
        stamps_s = stamps * (unit_s or unix_unit_s(stamps[0]) or 1.0)
        _note_span(stamps_s, stated_hz, timing.places, notes, 2 * np.diff(stamps_s).max() or np.inf)
        return timing
    step = _usual_step(stamps, lines)
    unit_s = unit_s or _unit_s(stamps, step, stated_hz, int(lines[0]))
    times_s, period_s = (stamps - stamps[0]) * unit_s, step * unit_s
    if not is_plausible_rate(1 / period_s):
        cause = f"the times from here on give an impossible rate, {1 / period_s:.4g} Hz"
        raise TableError(int(lines[0]), cause, "Check the time column, or export the file again.")
    if stated_hz and not 0.5 < period_s * stated_hz < 2:
        cause = f"the times from here on give {1 / period_s:.4g} Hz, far from {stated_hz:g} Hz"
        raise TableError(int(lines[0]), cause, "Check the time column, and --rate if you gave it.")

    on_grid = _grid_gaps(times_s)
    if on_grid and on_grid[0] < period_s / 10:  # a loop stamped each packet's rows in turn
        on_grid = None
    period_s, gaps = on_grid or _jittered_gaps(times_s, period_s, stated_hz)
    spanned_s = period_s * (len(stamps) + gaps.sum())
    if stated_hz:
        holes = np.flatnonzero(gaps)
        spurious = holes[spurious_holes(gaps[holes] * period_s, len(stamps), period_s, stated_hz)]
        gaps[spurious] = 0
        period_s = spanned_s / (len(stamps) + gaps.sum())
    counted = None
    if counter is not None:
        counted = counted_gaps(counter, times_s, 1 / period_s, notes, stated_hz=stated_hz)
    if counted is not None:
        if not on_grid and counted.sum() > gaps.sum():
            period_s = spanned_s / (len(stamps) + counted.sum())
        gaps = counted
    rate_hz = stated_hz or _round_rate_hz(1 / period_s, is_exact=on_grid is not None)
    if abs(period_s * rate_hz - 1) > _RATE_TOLERANCE and len(stamps) > rate_hz:
        notes.append(OTHER_RATE_NOTE.format(1 / period_s, rate_hz))
    elif not (stated_hz or on_grid or rate_hz in _COMMON_RATES_HZ):
        notes.append(
            f"The rate, {rate_hz:g} Hz, is estimated from uneven time stamps. "
            "If the device ran faster, samples were lost where the stamps cannot show it."
        )
    back = np.flatnonzero(np.diff(times_s) < -max(1.0, period_s / 2))
    if len(back):
        notes.append(f"Time jumps back on line {lines[back[0] + 1]}; rows keep the file's order.")
    places = place_rows(gaps, lines, rate_hz, n_columns, notes)
    return stamped_timing(stamps * unit_s, rate_hz, places, notes)


def time_counted_rows(
    lines: Ints, rate_hz: float, n_columns: int, notes: list[str], counter: Floats | None
) -> Timing:
    """For rows with no stamps to go by."""
    gaps = None if counter is None else counted_gaps(counter, None, rate_hz, notes)
    gaps = np.zeros(len(lines) - 1) if gaps is None else gaps
    return Timing(rate_hz, place_rows(gaps, lines, rate_hz, n_columns, notes), None)


def stamped_timing(stamps_s: Floats, rate_hz: float, places: Ints, notes: list[str]) -> Timing:
    """With the rows' own clock, evened out over each second. A span that differs is noted."""
    _note_span(stamps_s, rate_hz, places, notes, 0.6)
    times_s, second = places / rate_hz, max(1, round(rate_hz))
    firsts = np.arange(0, len(times_s), second)
    counts = np.diff(firsts, append=len(times_s))
    means = [np.add.reduceat(values - values[0], firsts) / counts for values in (stamps_s, times_s)]
    clock = np.column_stack((np.maximum.accumulate(means[0]) + stamps_s[0], means[1]))
    unix_s = float(stamps_s[0]) if is_unix_seconds(stamps_s[0]) else None
    return Timing(rate_hz, places, unix_s, clock)


def _note_span(
    stamps_s: Floats, rate_hz: float, places: Ints, notes: list[str], slack_s: float
) -> None:
    spanned_s, lasts_s = stamps_s[-1] - stamps_s[0], places[-1] / rate_hz
    if abs(spanned_s - lasts_s) > slack_s + _SPAN_TOLERANCE * lasts_s:
        notes.append(
            f"The duration is in doubt: the samples last {lasts_s:.1f} s at {rate_hz:g} Hz, "
            f"but their time stamps span {spanned_s:.1f} s."
        )


def place_rows(gaps: Floats, lines: Ints, rate_hz: float, n_columns: int, notes: list[str]) -> Ints:
    """Each row's sample number, given the samples lost after each row. Losses are noted."""
    if gaps.any():
        line = lines[gaps.nonzero()[0][0] + 1]
        notes.append(f"Lost samples: {gaps.sum():.0f}, the first before line {line}.")
    bounded = bounded_gaps(gaps / rate_hz, len(lines) / rate_hz, rate_hz * n_columns) * rate_hz
    if (bounded < gaps - 0.5).any():
        notes.append("Very long gaps were shortened; markers keep their place in the signal.")
    return np.concatenate(([0], np.cumsum(np.rint(bounded).astype(np.int64) + 1)))


def rough_rate_hz(
    stamps: Floats, lines: Ints, unit_s: float | None, likely_hz: float | None = None
) -> float:
    """Infinite if the stamps are too rounded to tell. `likely_hz` settles an unknown unit."""
    if is_coarsely_rounded(stamps, unit_s):
        # Rows between the first and the last step of the stamps span a known time.
        rises = np.flatnonzero(np.diff(stamps) > 0) + 1
        if len(rises) < 2 or stamps[rises[-1]] <= stamps[rises[0]]:
            return np.inf
        span_s = (stamps[rises[-1]] - stamps[rises[0]]) * (unit_s or unix_unit_s(stamps[0]) or 1)
        return float((rises[-1] - rises[0]) / span_s)
    step = _usual_step(stamps, lines)
    return 1 / (step * (unit_s or _unit_s(stamps, step, likely_hz, int(lines[0]))))


def is_coarsely_rounded(stamps: Floats, unit_s: float | None) -> bool:
    """Whether the stamps have lost their fractions or more, as they do in a spreadsheet."""
    steps = np.diff(stamps)
    if not (len(steps) and np.isfinite(steps).all() and (steps == 0).mean() > 0.5):
        return False
    unit_s = unit_s or unix_unit_s(stamps[0]) or (1.0 if (steps == 0).mean() > 0.98 else 1e-3)
    return bool(steps[steps > 0].min(initial=np.inf) * unit_s > 0.99)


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


def _unit_s(stamps: Floats, step: float, stated_hz: float | None, line: int) -> float:
    if stated_hz and step == 1 and not is_unix_time(stamps[0]):
        return 1 / stated_hz  # they are sample numbers
    if stated_hz:
        return min(TIME_UNITS_S, key=lambda unit_s: abs(np.log(step * unit_s * stated_hz)))
    for unit_s in TIME_UNITS_S:
        if is_unix_seconds(float(np.median(stamps)) * unit_s) and step * unit_s < 10:
            return unit_s
    if step >= _LONGEST_UNNAMED_STEP_S:
        raise TableError(
            line,
            f"times that step by {step:.3g} could be seconds, milliseconds or sample numbers",
            "Add --rate with the samples a second, or name the time column time_s or time_ms.",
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


def _jittered_gaps(
    times_s: Floats, period_s: float, stated_hz: float | None
) -> tuple[float, Floats]:
    """Long holes are found between runs; then short ones, as far as the jitter allows."""
    rows, rate_hz = np.arange(len(times_s)), 1 / period_s
    cells = summarise_stamps(rows, times_s, rate_hz, hole_threshold_s(rate_hz, is_exact=False))
    runs = find_runs(cells, len(rows), stated_hz or rate_hz, is_exact=False)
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
        max(_FEWEST_LEVEL_ROWS, round(s / period_s)) for s in (_LEVEL_S, CATCH_UP_S)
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
