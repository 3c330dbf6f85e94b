"""Mains detection, and zero-phase filters for whole recordings."""

import numpy as np
from scipy import signal

from mindlark.analysis.methods.bands import Band
from mindlark.analysis.methods.spectra import psd
from mindlark.analysis.methods.stretches import as_columns, clean_stretches
from mindlark.core import Floats, MindlarkError

BUTTERWORTH_ORDER = 4
PASS_BAND_HZ = (0.5, 45.0)
_MAINS_HZ = (50, 60)
_MAINS_PEAK_RATIO = 4.0  # over the spectrum on either side of the line
_NOTCH_WIDTH_HZ = 2.0
_LONGEST_BRIDGE_S = 0.05
_SHORTEST_STRETCH_S = 1.0
_PADDING_S = 3.0


def detect_mains(samples: Floats, rate_hz: float) -> int | None:
    """50 or 60, whichever stands out more from the spectrum around it; None if neither does."""
    lines_hz = [line_hz for line_hz in _MAINS_HZ if line_hz < rate_hz / 2]
    if not lines_hz:
        return None
    spectrum = psd(bridge_gaps(samples, rate_hz), rate_hz, window_s=1.0)
    power = spectrum.power[:, (spectrum.power > 0).all(axis=0)]
    if not power.size:
        return None
    ratios = {}
    for line_hz in lines_hz:
        distance_hz = np.abs(spectrum.hz - line_hz)
        around = np.median(power[(distance_hz > 2.5) & (distance_hz < 6.5)], axis=0)
        # The upper quartile, as hum often reaches only some of the electrodes.
        ratios[line_hz] = np.quantile(power[distance_hz.argmin()] / around, 0.75)
    strongest_hz = max(ratios, key=ratios.__getitem__)
    return strongest_hz if ratios[strongest_hz] >= _MAINS_PEAK_RATIO else None


def notch(samples: Floats, rate_hz: float, mains_hz: float | None) -> Floats:
    """Remove the mains line and its harmonics. With no line in range, nothing changes."""
    if not mains_hz or not 0 < mains_hz < rate_hz / 2:
        return as_columns(samples)
    sections = [
        np.concatenate(signal.iirnotch(line_hz, line_hz / _NOTCH_WIDTH_HZ, fs=rate_hz))
        for line_hz in np.arange(mains_hz, rate_hz / 2, mains_hz)
    ]
    return _filter_stretches(samples, rate_hz, np.array(sections))


def band_pass(samples: Floats, rate_hz: float, low_hz: float, high_hz: float) -> Floats:
    """A 4th-order Butterworth filter, forward and backward."""
    Band("to keep", low_hz, high_hz).require_fit(rate_hz)
    sos = signal.butter(BUTTERWORTH_ORDER, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos")
    return _filter_stretches(samples, rate_hz, sos)


def clean(
    samples: Floats,
    rate_hz: float,
    mains_hz: float | None = None,
    low_hz: float = PASS_BAND_HZ[0],
    high_hz: float = PASS_BAND_HZ[1],
) -> Floats:
    """Bridge brief gaps, notch `mains_hz` if given, and band-pass.

    The shape is kept. Longer gaps, and stretches under a second between them, are NaN.
    """
    notched = notch(bridge_gaps(samples, rate_hz), rate_hz, mains_hz)
    return band_pass(notched, rate_hz, low_hz, high_hz)


def bridge_gaps(samples: Floats, rate_hz: float) -> Floats:
    """Draw a straight line across gaps of up to 50 ms, such as a lost radio packet."""
    samples = as_columns(samples)
    present = np.isfinite(samples)
    broken = np.flatnonzero(present.any(axis=0) & ~present.all(axis=0))
    bridged = samples.copy() if len(broken) else samples
    for column in broken:
        known, lost = np.flatnonzero(present[:, column]), np.flatnonzero(~present[:, column])
        lost = lost[(lost > known[0]) & (lost < known[-1])]
        after = np.searchsorted(known, lost)
        brief = lost[known[after] - known[after - 1] - 1 <= _LONGEST_BRIDGE_S * rate_hz]
        bridged[brief, column] = np.interp(brief, known, samples[known, column])
    return bridged


def _filter_stretches(samples: Floats, rate_hz: float, sos: Floats) -> Floats:
    samples = as_columns(samples)
    stretches = clean_stretches(samples, round(_SHORTEST_STRETCH_S * rate_hz))
    if not stretches:
        raise MindlarkError(
            "The signal has no whole second without lost samples.",
            "Give a longer recording, or one with fewer gaps.",
        )
    filtered = np.full(samples.shape, np.nan, order="F")
    for rows in stretches:
        # Without its offset, a flat channel comes out as zeros and not as rounding noise.
        piece = samples[rows] - samples[rows.start]
        padding = min(len(piece) - 1, round(_PADDING_S * rate_hz))
        # A mirror image keeps the level; the default would add a step at each end.
        filtered[rows] = signal.sosfiltfilt(sos, piece.T, padtype="even", padlen=padding).T
    return filtered
