"""Electrode impedance from the voltage that an ADS1299's alternating lead-off current makes."""

import numpy as np

from mindlark.core import Floats

_FEWEST_SAMPLES = 64


def impedance_ohm(samples: Floats, rate_hz: float, current_na: float, drive_hz: float) -> Floats:
    """For microvolts shaped (n_samples, n_channels), each column's load. Lost rows are NaN.

    The current is a square wave of plus and minus `current_na`. Only its fundamental is fitted,
    which leaves out the EEG, the mains and the harmonics that skin capacitance would bend.
    """
    rows = np.flatnonzero(np.isfinite(samples).all(axis=1))
    if len(rows) < _FEWEST_SAMPLES:
        return np.full(samples.shape[1], np.nan)
    phase = 2 * np.pi * drive_hz * rows / rate_hz
    terms = np.column_stack([np.cos(phase), np.sin(phase), np.ones(len(rows)), rows / len(samples)])
    taper = np.sqrt(np.hanning(len(samples)))[rows, None]
    fit = np.linalg.lstsq(terms * taper, samples[rows] * taper, rcond=None)[0]
    filter_gain = np.sinc(drive_hz / rate_hz) ** 3  # datasheet SBAS499C, 9.3.2.1
    fundamental_na = 4 / np.pi * current_na * filter_gain
    return np.hypot(fit[0], fit[1]) / fundamental_na * 1e3
