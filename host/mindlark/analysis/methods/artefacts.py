"""Which stretches of filtered EEG hold artefacts, judged half a second at a time."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage, signal

from mindlark.analysis.methods.stretches import clean_stretches
from mindlark.core import Bools, Floats

WINDOW_S = 0.5
# Nothing between these two ranges is judged, so alpha may be as large as it likes.
SLOW_HZ = 5.0
MUSCLE_HZ = (25.0, 45.0)
SLOW_RATIO, LEAST_SLOW_UV = 6.0, 50.0  # peak to peak
MUSCLE_RATIO, LEAST_MUSCLE_UV = 4.0, 2.0  # rms
_USUAL_QUANTILE = 0.25  # the median would itself be a blink in someone who blinks often
_FLAT_SHARE = 0.01  # of the median rms in the muscle range, which an amplifier's noise keeps up
_LARGEST_BLINK_UV = 1000.0


def find_artefacts(
    samples: Floats, rate_hz: float, limit_uv: float | None = None, blinking: Sequence[int] = ()
) -> Bools:
    """Marks every row of a window that is bad in any channel. Lost rows are not marked.

    `limit_uv`, peak to peak, replaces the automatic rule. An excursion that is largest in one of
    the `blinking` columns, and no larger than a blink can be, is let through.
    """
    size = round(WINDOW_S * rate_hz) | 1
    has_muscle = limit_uv is None and rate_hz > 2 * MUSCLE_HZ[1]
    excursion, bad = np.zeros((2, len(samples)), dtype=bool)
    front_uv, elsewhere_uv = np.zeros((2, len(samples)))
    for column, values in enumerate(samples.T):  # a channel at a time, to bound the memory
        slow = _filtered(values, rate_hz, SLOW_HZ, "lowpass") if limit_uv is None else values
        swing_uv = _swing(slow, size)
        if has_muscle:
            fast_uv = _rms(_filtered(values, rate_hz, MUSCLE_HZ, "bandpass"), size)
            flat = fast_uv < _FLAT_SHARE * np.nanmedian(fast_uv)
            fast_uv[flat] = swing_uv[flat] = np.nan  # or they would lower the usual levels
            bad |= flat | (fast_uv > max(MUSCLE_RATIO * _usual(fast_uv), LEAST_MUSCLE_UV))
        excursion |= swing_uv > (limit_uv or max(SLOW_RATIO * _usual(swing_uv), LEAST_SLOW_UV))
        largest_uv = front_uv if column in blinking else elsewhere_uv
        np.fmax(largest_uv, swing_uv, out=largest_uv)
    bad |= excursion & ~((elsewhere_uv < front_uv) & (front_uv < _LARGEST_BLINK_UV))
    whole: Bools = ndimage.maximum_filter1d(bad, size) & np.isfinite(samples).all(axis=1)
    return whole


def _filtered(
    values: Floats, rate_hz: float, edges_hz: float | tuple[float, float], kind: str
) -> Floats:
    sections = signal.butter(4, edges_hz, kind, fs=rate_hz, output="sos")
    filtered = np.full(len(values), np.nan)
    for rows in clean_stretches(values):
        padding = min(rows.stop - rows.start - 1, round(rate_hz))
        filtered[rows] = signal.sosfiltfilt(sections, values[rows], padtype="even", padlen=padding)
    return filtered


def _swing(values: Floats, size: int) -> Floats:
    """Peak to peak in the window around each sample, and NaN where that sample is lost."""
    lost = np.isnan(values)
    highest = ndimage.maximum_filter1d(np.where(lost, -np.inf, values), size)
    lowest = ndimage.minimum_filter1d(np.where(lost, np.inf, values), size)
    return np.where(lost, np.nan, highest - lowest)


def _rms(values: Floats, size: int) -> Floats:
    squares = ndimage.uniform_filter1d(np.nan_to_num(values) ** 2, size)
    return np.where(np.isnan(values), np.nan, np.sqrt(np.abs(squares)))  # rounding can dip below 0


def _usual(levels: Floats) -> float:
    return float(np.nanquantile(levels, _USUAL_QUANTILE))
