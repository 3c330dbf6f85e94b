"""Power against frequency: Welch's estimate, the short-time Fourier transform, band power."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from mindlark.analysis.methods.bands import Band, parse_bands
from mindlark.analysis.methods.stretches import Signal, as_columns, too_short, unbroken_pieces
from mindlark.core import Floats, MindlarkError

WELCH_WINDOW_S = 2.0
_WINDOWS_AT_ONCE = 64  # bounds the memory that a long recording takes


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`power` is (n_frequencies, n_channels), in uV^2/Hz: the mean of `n_windows` windows."""

    hz: Floats
    power: Floats
    n_windows: int


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """`power` is (n_frequencies, n_times, n_channels), in uV^2/Hz, and NaN over gaps."""

    hz: Floats
    times_s: Floats
    power: Floats


@dataclass(frozen=True, eq=False)
class BandPower:
    """Both are (n_bands, n_channels). `absolute` is in uV^2.

    `relative` is the share of all power from the lowest band edge to the highest.
    """

    bands: tuple[Band, ...]
    absolute: Floats
    relative: Floats


def psd(samples: Signal, rate_hz: float, window_s: float = WELCH_WINDOW_S) -> Spectrum:
    """Welch's method, with half-overlapping Hann windows, none of which spans a gap."""
    size = _window_samples(window_s, rate_hz)
    powers = [
        _window_powers(piece, rate_hz, "hann", size, size // 2)
        for piece in unbroken_pieces(samples, size, "A spectrum")
    ]
    n_windows = sum(power.shape[1] for power in powers)
    total = np.sum([power.sum(axis=1) for power in powers], axis=0)
    return Spectrum(fft.rfftfreq(size, 1 / rate_hz), total / n_windows, n_windows)


def spectrogram(
    samples: Floats, rate_hz: float, window_s: float = 1.0, step_s: float = 0.25
) -> Spectrogram:
    """The short-time Fourier transform with a Hamming window. Times are window centres."""
    samples, size = as_columns(samples), _window_samples(window_s, rate_hz)
    if len(samples) < size:
        raise too_short(size, "A spectrogram")
    step = max(1, round(step_s * rate_hz))
    power = _window_powers(samples, rate_hz, "hamming", size, step)
    times_s = (np.arange(power.shape[1]) * step + size / 2) / rate_hz
    return Spectrogram(fft.rfftfreq(size, 1 / rate_hz), times_s, power)


def band_power(spectrum: Spectrum, bands: str | Sequence[Band] = "classic") -> BandPower:
    """The area under a spectrum in each band. A bin on an edge counts by its part inside."""
    bands = parse_bands(bands)
    bin_hz = spectrum.hz[1]
    for band in bands:
        band.require_fit(2 * spectrum.hz[-1])
    edges_hz = [(band.low_hz, band.high_hz) for band in bands]
    low_hz, high_hz = np.array([*edges_hz, (np.min(edges_hz), np.max(edges_hz))]).T[..., None]
    inside_hz = np.clip(spectrum.hz + bin_hz / 2, low_hz, high_hz) - np.clip(
        spectrum.hz - bin_hz / 2, low_hz, high_hz
    )
    areas = inside_hz @ spectrum.power
    absolute, total = areas[:-1], areas[-1]
    return BandPower(bands, absolute, absolute / np.where(total > 0, total, np.nan))


def _window_samples(window_s: float, rate_hz: float) -> int:
    if not window_s * rate_hz >= 4:
        raise MindlarkError(
            f"A window of {window_s:g} s at {rate_hz:g} Hz holds fewer than 4 samples.",
            "Choose a longer window.",
        )
    return round(window_s * rate_hz)


def _window_powers(samples: Floats, rate_hz: float, taper: str, size: int, step: int) -> Floats:
    """(n_frequencies, n_windows, n_channels)."""
    windows = sliding_window_view(samples, size, axis=0)[::step]
    power = np.empty((len(windows), samples.shape[1], size // 2 + 1))
    for start in range(0, len(windows), _WINDOWS_AT_ONCE):
        some = slice(start, start + _WINDOWS_AT_ONCE)
        power[some] = signal.periodogram(windows[some], rate_hz, taper)[1]
    return power.transpose(2, 0, 1)
