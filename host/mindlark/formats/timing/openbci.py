"""Finding the samples that an OpenBCI board sent and its file lacks."""

from collections.abc import Sequence

import numpy as np

from mindlark.core import Floats, Ints
from mindlark.formats.columns import Signal
from mindlark.formats.timing.counters import counted_gaps
from mindlark.formats.timing.rows import Timing, place_rows, stamped_timing

CYTON_RATE_HZ = 250.0
CYTON_STEP_UV = 4.5e6 / 24 / (2**23 - 1)  # at the gain that the board starts with
_FEWEST_TELLING_VALUES = 50
_COUNTER_PERIOD = 256
_GATHERED_S = 0.5  # smaller gaps would leave few whole windows, and be placed no better


def counter_gaps(
    counter: Floats, stamps_s: Floats | None, rate_hz: float, notes: list[str] | None = None
) -> Floats | None:
    """The samples lost after each row, or None if the column does not count as a Cyton's does."""
    notes = [] if notes is None else notes
    return counted_gaps(counter, stamps_s, rate_hz, notes, _COUNTER_PERIOD, stated_hz=rate_hz)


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
    return stamped_timing(stamps_s, CYTON_RATE_HZ, places, notes)


def is_from_cyton(signals: Sequence[Signal]) -> bool:
    """Whether every EEG value is a whole number of the Cyton's steps, to a 32-bit float."""
    eeg = [values[:1000] * column.scale for column, values in signals if column.kind == "eeg"]
    if not eeg:
        return False
    counts = np.unique(np.concatenate(eeg)) / CYTON_STEP_UV
    counts = counts[np.isfinite(counts)]
    is_whole = np.abs(counts - np.rint(counts)) < 0.25
    return len(counts) >= _FEWEST_TELLING_VALUES and bool(is_whole.mean() > 0.95)
