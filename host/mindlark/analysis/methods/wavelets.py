"""Continuous and discrete wavelet transforms, through PyWavelets."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mindlark.analysis.methods.bands import Band
from mindlark.analysis.methods.stretches import as_columns, clean_stretches, too_short
from mindlark.core import Floats, MindlarkError
from mindlark.core.extras import import_extra

_MORLET = "cmor2.0-1.0"  # complex; its Gaussian has a standard deviation of one cycle
_MORLET_PRECISION = 16  # PyWavelets tabulates the wavelet; fewer points add noise at slow rhythms
_SLOWEST_DETAIL_HZ = 4.0


@dataclass(frozen=True, eq=False)
class Scalogram:
    """`power` is (n_frequencies, n_times, n_channels), in uV^2, and NaN over gaps.

    A sine wave reads its mean square at its own frequency, whatever that is.
    """

    hz: Floats
    times_s: Floats
    power: Floats


@dataclass(frozen=True, eq=False)
class WaveletLevel:
    """The part of a signal in about one octave, with the signal's shape and unit."""

    name: str
    low_hz: float
    high_hz: float
    samples: Floats


def continuous_wavelet(
    samples: Floats,
    rate_hz: float,
    low_hz: float = 1.0,
    high_hz: float = 45.0,
    n_frequencies: int = 40,
    step_s: float = 0.05,
) -> Scalogram:
    """Morlet power at log-spaced frequencies, averaged over each `step_s`."""
    pywt, samples = _pywavelets(), as_columns(samples)
    Band("to show", low_hz, high_hz).require_fit(rate_hz)
    step = max(1, round(step_s * rate_hz))
    shortest = max(step, round(rate_hz / low_hz))
    stretches = clean_stretches(samples, shortest)
    if not stretches:
        raise too_short(shortest, "A wavelet transform")
    hz = np.geomspace(low_hz, high_hz, n_frequencies)
    n_times = len(samples) // step
    power = np.empty((len(hz), n_times, samples.shape[1]))
    full = np.full(samples.shape, np.nan)
    for row, scale in enumerate(rate_hz / hz):
        # PyWavelets scales by the root of the scale, and averages the wavelet over each sample.
        gain = scale * np.sinc(1 / scale) ** 2 / 2
        for rows in stretches:
            piece = samples[rows] - samples[rows].mean(axis=0)
            (coefficients,), _ = pywt.cwt(
                piece, [scale], _MORLET, method="fft", axis=0, precision=_MORLET_PRECISION
            )
            full[rows] = np.abs(coefficients) ** 2 / gain
        power[row] = full[: n_times * step].reshape(n_times, step, -1).mean(axis=1)
    return Scalogram(hz, (np.arange(n_times) + 0.5) * step / rate_hz, power)


def discrete_wavelet(
    samples: Floats, rate_hz: float, wavelet: str = "db4", n_levels: int | None = None
) -> tuple[WaveletLevel, ...]:
    """Split a signal into parts that add up to it: details D1 to Dn, then the remainder An.

    By default the remainder ends near 4 Hz. Stretches too short for that depth are NaN.
    """
    pywt, samples = _pywavelets(), as_columns(samples)
    if wavelet not in pywt.wavelist(kind="discrete"):
        raise MindlarkError(
            f"{wavelet!r} is not a discrete wavelet.", "Choose one such as db4, sym8 or coif3."
        )
    if n_levels is None:
        n_levels = max(1, round(np.log2(rate_hz / 2 / _SLOWEST_DETAIL_HZ)))
    if n_levels < 1:
        raise MindlarkError(f"{n_levels} levels split nothing.", "Ask for one level or more.")
    shortest = (pywt.Wavelet(wavelet).dec_len - 1) * 2**n_levels
    stretches = clean_stretches(samples, shortest)
    if not stretches:
        raise too_short(shortest, f"A wavelet transform of {n_levels} levels")
    parts = np.full((n_levels + 1, *samples.shape), np.nan)
    for rows in stretches:
        parts[::-1, rows] = pywt.mra(
            samples[rows].copy(), wavelet, n_levels, axis=0, transform="dwt", mode="symmetric"
        )
    details = [
        WaveletLevel(f"D{level}", rate_hz / 2 ** (level + 1), rate_hz / 2**level, part)
        for level, part in enumerate(parts[:-1], start=1)
    ]
    return (*details, WaveletLevel(f"A{n_levels}", 0.0, details[-1].low_hz, parts[-1]))


def _pywavelets() -> Any:
    return import_extra("pywt", "analysis", "A wavelet transform")
