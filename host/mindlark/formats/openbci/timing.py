"""Finding the samples that an OpenBCI board sent and its file lacks."""

from collections.abc import Sequence

import numpy as np

from mindlark.core import Floats, Ints
from mindlark.formats.openbci.signals import CYTON_RATE_HZ, is_from_cyton
from mindlark.formats.tables.streams import Signal
from mindlark.formats.tables.timing import Timing, place_rows

_COUNTER_PERIOD = 256
_TRUSTED_SHARE = 0.8
_CATCH_UP_S = 5.0
_GATHERED_S = 0.5  # smaller gaps would leave few whole windows, and be placed no better


def counter_gaps(counter: Floats, stamps_s: Floats | None, rate_hz: float) -> Floats | None:
    """The samples lost after each row, or None if the column does not count as a Cyton's does."""
    steps = np.diff(counter) % _COUNTER_PERIOD
    # With a Daisy, a sample takes two packets.
    step = next((s for s in (1, 2) if (steps == s).sum() >= _TRUSTED_SHARE * len(steps)), None)
    if step is None:
        return None
    gaps = np.nan_to_num(steps // step - 1).clip(min=0)
    garbled = np.flatnonzero((steps[:-1] + steps[1:]) % _COUNTER_PERIOD == 2 * step)
    gaps[garbled] = gaps[garbled + 1] = 0
    if stamps_s is not None:
        _add_whole_turns(gaps, stamps_s * rate_hz, _COUNTER_PERIOD // step, rate_hz)
    return gaps


def _add_whole_turns(gaps: Floats, due: Floats, turn: int, rate_hz: float) -> None:
    """The counter comes round every second. Rows that were only late catch up with `due`."""
    delays = due - np.concatenate(([0], np.cumsum(gaps + 1)))
    reach, previous = max(1, round(_CATCH_UP_S * rate_hz)), 0
    for row in np.flatnonzero(np.abs(np.diff(delays)) > turn / 2) + 1:
        before = delays[max(previous, row - reach) : row].min()
        if turns := round((delays[row : row + reach].min() - before) / turn):
            gaps[row - 1], previous = max(0, gaps[row - 1] + turns * turn), int(row)


def time_lossy_cyton(
    signals: Sequence[Signal], stamps: Floats, lines: Ints, notes: list[str]
) -> Timing | None:
    """For a table of a Cyton's values whose Unix stamps fall steadily behind the board's rate.

    Calling that a slower rate would shift every frequency. None for any other table.
    """
    span = round(CYTON_RATE_HZ)
    if len(stamps) < 2 * span or not np.isfinite(stamps).all() or stamps[0] < 1e8:
        return None
    stamps_s = stamps * (1e-3 if stamps[0] > 1e11 else 1.0)
    due = (stamps_s - stamps_s[0]) * CYTON_RATE_HZ
    slowness = float(np.median(due[span:] - due[:-span])) / span
    is_bunched = np.median(np.diff(due)) < 0.5
    if not (is_bunched and 1.01 < slowness < 1.2 and is_from_cyton(signals)):
        return None
    lasting = np.minimum.accumulate((due - np.arange(len(due)))[::-1])[::-1]
    lasting -= lasting[0]
    piece = max(1.0, lasting[-1] / max(1, round(lasting[-1] / (_GATHERED_S * CYTON_RATE_HZ))))
    gaps = np.diff(np.rint(np.rint(lasting / piece) * piece))
    notes.append(
        f"These are a Cyton's values, sampled at {CYTON_RATE_HZ:g} Hz, but only "
        f"{len(due) / due[-1] * CYTON_RATE_HZ:.0f} rows a second were saved. With no sample "
        "counter, single losses cannot be placed: they are gathered into gaps of about "
        f"{_GATHERED_S:g} s where the stamps fall behind."
    )
    places = place_rows(gaps, lines, CYTON_RATE_HZ, len(signals), notes)
    return Timing(CYTON_RATE_HZ, places, float(stamps_s[0]))
