"""The samples that a counter says were lost, as far as the time stamps bear it out."""

import numpy as np

from mindlark.core import Floats
from mindlark.formats.timing.runs import CATCH_UP_S, delay_jitter

_TRUSTED_SHARE = 0.8
_STUTTERING_SHARE = 0.001
_BOUNDED_SHARE = 0.55  # enough where the stamps limit what a bad counter can claim
_GLITCH_ROWS = 64  # a wrong count is put right within this many rows
_GLITCH_SHARE_OF_TURN = 1 / 8  # a longer step back is more likely most of a turn forward
_FEW_LOST = 0.1  # of the rows: the others can then show that the device runs fast
_DRIFT = 0.002  # how well the stamps' own rate is known


def counted_gaps(
    counter: Floats,
    stamps_s: Floats | None,
    rate_hz: float,
    notes: list[str],
    period: float | None = None,
    stated_hz: float | None = None,
) -> Floats | None:
    """The samples lost after each row, or None if the column does not count steadily.

    The counter starts again after `period` counts, which by default it has to show.
    With `stated_hz`, the device's own rate, the stamps bound a stuttering counter's losses.
    """
    steps = np.diff(counter) % period if period else np.diff(counter)
    step = float(np.nanmedian(steps)) if np.isfinite(steps).any() else 0.0
    is_bounded = stamps_s is not None and stated_hz
    if not step > 0 or (steps == step).mean() < (_BOUNDED_SHARE if is_bounded else _TRUSTED_SHARE):
        return None
    turn = (period or _period(counter, step)) / step
    gaps = np.nan_to_num(np.rint(steps / step - 1))
    gaps = gaps % turn if turn < np.inf else gaps
    stutters = ((gaps < 0) | (gaps >= turn / 2)).mean() > _STUTTERING_SHARE
    _cancel_glitches(gaps, turn)
    if stamps_s is not None:
        _check_with_stamps(gaps, turn, stamps_s, rate_hz, notes)
        if stated_hz and stutters:
            _fit_between_stamps(gaps, stamps_s, stated_hz)
    return gaps.clip(min=0)


def _fit_between_stamps(gaps: Floats, stamps_s: Floats, rate_hz: float) -> None:
    """If the losses outlast the stamps, cut each to the lasting delay of the rows after it."""
    steps_s, second = np.diff(stamps_s), max(1, round(rate_hz))
    times_s = np.cumsum(np.insert(steps_s * (steps_s > -1), 0, 0))  # a clock may be set back
    if gaps.sum() < _FEW_LOST * len(gaps):
        rate_hz = max(rate_hz, 1 / (_period_s(gaps, times_s, second) or np.inf))
    delays = times_s * rate_hz - np.arange(len(times_s))
    room = np.minimum.accumulate(delays[::-1])[::-1] - delays[:second].min()
    if gaps.sum() > room[-1] + 1 + _DRIFT * len(room):
        lost = 0.0
        for row in np.flatnonzero(gaps > 0).tolist():
            gaps[row] = np.clip(round(room[row + 1] - lost), 0, gaps[row])
            lost += gaps[row]


def _period(counter: Floats, step: float) -> float:
    steps, reach = np.diff(counter), float(np.nanmax(counter) - np.nanmin(counter))
    falls, counts = np.unique(steps[steps < -max(8 * step, reach / 4)], return_counts=True)
    if not len(falls):
        return np.inf
    if counts.max() > max(1, counts.sum() / 3):
        return step - float(falls[counts.argmax()])
    # Otherwise it may be counting within trials of different lengths.
    return reach + step if np.log2(reach + step).is_integer() else np.inf


def _cancel_glitches(gaps: Floats, turn: float) -> None:
    """A count that repeats, steps back or is garbled is made up for by a leap close to it."""
    for row in np.flatnonzero((gaps < 0) | (gaps >= turn / 2)).tolist():
        owed = turn - gaps[row] if gaps[row] > 0 else -gaps[row]
        low = max(0, row - _GLITCH_ROWS)
        near = low + np.flatnonzero(gaps[low : row + _GLITCH_ROWS] > 0)
        near = near[near != row]
        if owed <= _GLITCH_SHARE_OF_TURN * turn:
            near = near[gaps[near] < (1 - _GLITCH_SHARE_OF_TURN) * turn]
        else:
            near = near[(gaps[near] == owed) & (np.abs(near - row) <= 2)]
            if not len(near):
                continue
        for other in sorted(near.tolist(), key=lambda other: abs(other - row)):
            paid = min(owed, gaps[other])
            gaps[other] -= paid
            owed -= paid
        gaps[row] = -owed


def _check_with_stamps(
    gaps: Floats, turn: float, stamps_s: Floats, rate_hz: float, notes: list[str]
) -> None:
    """A loss delays all later rows for good. The stamps also show whole turns of the counter."""
    second, reach = max(1, round(rate_hz)), max(1, round(CATCH_UP_S * rate_hz))
    period_s = _period_s(gaps, stamps_s, second) or 1 / rate_hz
    delays = (stamps_s - stamps_s[0]) / period_s - np.arange(len(stamps_s))
    rows = np.flatnonzero((gaps != 0) | (np.diff(delays) > min(turn, rate_hz) / 2)) + 1
    if not len(rows):
        return
    noise = _level_noise(delays, gaps, second)
    jitter = delay_jitter(np.linspace(0, len(delays) * period_s, len(delays)), delays)
    corrected, done, lost, refuted = delays.copy(), 0, 0.0, 0
    for row in rows.tolist():
        corrected[done:row] -= lost
        before, after = corrected[max(0, row - reach) : row], delays[row : row + reach] - lost
        # By the promptest rows on each side, and by the usual ones.
        least, most = sorted(
            (after.min() - before.min(), np.median(after[:second]) - np.median(before[-second:]))
        )
        claimed, slack = float(gaps[row - 1]), noise + _DRIFT * reach * (noise > 0.5)
        if turn < np.inf and least > jitter:
            turns = max(0, round((least - claimed) / turn)) * turn
            is_confirmed = abs(least - claimed - turns) <= slack + 0.1 * turn
            is_confirmed &= not gaps[row : row + reach].any()  # or that later jump has them
            claimed += turns * (is_confirmed or claimed != 0)
        if claimed - most > max(slack, claimed / 2):
            claimed, refuted = 0.0, refuted + (claimed > 0)
        gaps[row - 1] = max(0.0, claimed)
        done, lost = row, lost + gaps[row - 1]
    if refuted:
        notes.append(
            f"The counter jumps where the time stamps do not ({refuted} times), "
            "so no samples were taken as lost there."
        )


def _period_s(gaps: Floats, stamps_s: Floats, span: int) -> float:
    """Over stretches in which the counter is steady or, if there are none, as it counts."""
    span = max(1, min(span, len(stamps_s) // 4))
    counted = np.concatenate(([0], np.cumsum(gaps.clip(min=0) + 1)))
    counts, spans_s = counted[span:] - counted[:-span], stamps_s[span:] - stamps_s[:-span]
    is_steady = counts == span
    usual = is_steady if is_steady.mean() > 0.5 else np.ones(len(counts), bool)
    periods_s = spans_s[usual] / counts[usual]
    middle_s = np.median(periods_s)
    # Bunched stamps give a few distinct spans, whose median is biased and whose mean is not.
    close = periods_s[np.abs(periods_s - middle_s) <= 0.5 * middle_s]
    return max(0.0, float(close.mean())) if len(close) else 0.0


def _level_noise(delays: Floats, gaps: Floats, second: int) -> float:
    """The step in the delay, in samples, that the stamps' jitter alone could make."""
    steps = np.diff(delays)[gaps == 0]
    if np.percentile(np.abs(steps), 99) < 0.3:
        return 0.5
    steady = np.concatenate(([0], np.cumsum(steps)))
    seconds = steady[: len(steady) // second * second].reshape(-1, second)
    if len(seconds) < 3:
        return float(np.ptp(steady)) + 1
    return float(4 * np.median(np.abs(np.diff(np.median(seconds, axis=1)))) + 1)
