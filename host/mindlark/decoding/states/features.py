"""Features of one window of one sensor.

Each is a function of the window's samples alone, so windows that share no sample share nothing.
Frequencies are in hertz rather than bins, so a model also runs at another sampling rate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mindlark.core import Floats
from mindlark.dsp import spd

EEG_FEATURES = ("bands", "spectra", "covariances", "waveforms")
EEG_TOP_HZ = 45.0
MIN_RAW_EMG_RATE_HZ = 100.0  # anything slower is an envelope, not the muscle's own signal
_BANDS_HZ = ((1, 4), (4, 8), (8, 13), (13, 20), (20, 30), (30, 45))
_COVARIANCE_BANDS_HZ = ((4, 8), (8, 13), (13, 30))
_WAVEFORM_RATE_HZ = 128
_EMG_BAND_HZ = (20.0, 450.0)  # movement artefacts lie below, and little but noise above
_MAINS_HZ = (50, 60, 100, 120, 150, 180)
_SHRINKAGE = 0.01
_FLOOR = 1e-20  # keeps logarithms finite, and is small even in square volts
_STILL_SHARE = 1e-4  # of a channel's level: the resolution of a motion sensor at rest


@dataclass(frozen=True)
class SensorPart:
    """Channels of one stream, and the features taken from them.

    `codes` lists, for each coded channel, the values whose shares of time are features. A channel
    with none gives its mean.
    """

    sensor: str
    features: str
    channels: tuple[str, ...]
    rate_hz: float
    codes: tuple[tuple[float, ...], ...] = ()

    @property
    def is_voltage(self) -> bool:
        return self.features in (*EEG_FEATURES, "amplitudes")

    @property
    def least_rate_hz(self) -> float:
        """The slowest source that holds every frequency that the features use."""
        if self.features == "amplitudes":
            return 0.98 * min(self.rate_hz, 2 * _EMG_BAND_HZ[1])
        return 2.2 * EEG_TOP_HZ if self.is_voltage else 0.0


def window_features(part: SensorPart, samples: Floats, rate_hz: float, window_s: float) -> Floats:
    """A vector from (n_samples, n_channels) taken at `rate_hz`, which may not be the part's."""
    return FEATURES[part.features](part, samples, rate_hz, window_s).ravel()


def feature_count(part: SensorPart, window_s: float) -> int:
    return len(noise_features(part, window_s))


def noise_features(part: SensorPart, window_s: float, gain: float = 1.0) -> Floats:
    shape = (max(2, round(window_s * part.rate_hz)), len(part.channels))
    noise = np.random.default_rng(0).normal(size=shape)
    return window_features(part, gain * noise, part.rate_hz, window_s)


@lru_cache(maxsize=32)
def _nuisance_basis(n_samples: int, rate_hz: float) -> Floats:
    """Orthonormal columns that span an offset, a slope and mains hum."""
    times_s = np.arange(n_samples) / rate_hz
    phases = 2 * np.pi * np.outer(times_s, [hz for hz in _MAINS_HZ if hz < 0.49 * rate_hz])
    columns = np.column_stack([np.ones(n_samples), times_s, np.sin(phases), np.cos(phases)])
    return np.asarray(np.linalg.qr(columns)[0], dtype=np.float64)


@lru_cache(maxsize=32)
def _taper(n_samples: int, edge_share: float) -> Floats:
    """A Tukey window of unit power, as a column."""
    position = (np.arange(n_samples) + 0.5) / n_samples
    ramp = np.minimum(np.minimum(position, 1 - position) / edge_share, 1)
    taper = np.sin(np.pi / 2 * ramp) ** 2
    return (taper / np.sqrt(np.mean(taper**2)))[:, None]


def _spectrum(samples: Floats, rate_hz: float, edge_share: float) -> tuple[Floats, np.ndarray]:
    basis = _nuisance_basis(len(samples), rate_hz)
    clean = (samples - basis @ (basis.T @ samples)) * _taper(len(samples), edge_share)
    spectrum = np.fft.rfft(clean, axis=0, norm="forward")
    return np.arange(len(spectrum), dtype=np.float64) * (rate_hz / len(samples)), spectrum


def _band_weights(frequencies_hz: Floats, bands_hz: Floats) -> Floats:
    """How much of each bin lies in each band, shaped (n_bands, n_bins)."""
    width_hz = frequencies_hz[1]
    top = np.minimum(frequencies_hz + width_hz / 2, bands_hz[:, 1:])
    bottom = np.maximum(frequencies_hz - width_hz / 2, bands_hz[:, :1])
    return np.asarray(np.maximum(top - bottom, 0) / width_hz)


def _log_powers(samples: Floats, rate_hz: float, bands_hz: Floats) -> Floats:
    frequencies_hz, spectrum = _spectrum(samples, rate_hz, edge_share=0.25)
    powers = _band_weights(frequencies_hz, bands_hz) @ (2 * np.abs(spectrum) ** 2)
    return np.asarray(np.log(powers.T + _FLOOR))


def _band_limited(
    samples: Floats, rate_hz: float, band_hz: tuple[float, float], n_outputs: int
) -> Floats:
    frequencies_hz, spectrum = _spectrum(samples, rate_hz, edge_share=0.05)
    spectrum[(frequencies_hz < band_hz[0]) | (frequencies_hz >= band_hz[1])] = 0
    return np.fft.irfft(spectrum, n_outputs, axis=0, norm="forward")


def _bands(part: SensorPart, samples: Floats, rate_hz: float, window_s: float) -> Floats:
    return _log_powers(samples, rate_hz, np.array(_BANDS_HZ))


def _spectra(part: SensorPart, samples: Floats, rate_hz: float, window_s: float) -> Floats:
    return _log_powers(samples, rate_hz, np.arange(1, EEG_TOP_HZ + 1)[:, None] + [-0.5, 0.5])


def _covariances(part: SensorPart, samples: Floats, rate_hz: float, window_s: float) -> Floats:
    """Matrix logarithms (Arsigny et al., 2007), which need no reference fitted on the data."""
    frequencies_hz, spectrum = _spectrum(samples, rate_hz, edge_share=0.25)
    weights = _band_weights(frequencies_hz, np.array(_COVARIANCE_BANDS_HZ))
    covariances = 2 * ((spectrum.T * weights[:, None]) @ spectrum.conj()).real
    identity = np.eye(samples.shape[1])
    invertible = spd.shrink(covariances, _SHRINKAGE) + _FLOOR * identity
    return spd.to_vectors(spd.log_map(invertible, identity))


def _waveforms(part: SensorPart, samples: Floats, rate_hz: float, window_s: float) -> Floats:
    return _band_limited(samples, rate_hz, (1, EEG_TOP_HZ), round(window_s * _WAVEFORM_RATE_HZ)).T


def _amplitudes(part: SensorPart, samples: Floats, rate_hz: float, window_s: float) -> Floats:
    """The time-domain set of Hudgins et al. (1993), with amplitudes as logarithms."""
    band_hz = (_EMG_BAND_HZ[0], min(_EMG_BAND_HZ[1], part.rate_hz / 2))
    signal = _band_limited(samples, rate_hz, band_hz, round(window_s * part.rate_hz))
    steps = np.diff(signal, axis=0)
    mean_absolute_value = np.abs(signal).mean(axis=0)
    waveform_length = np.abs(steps).mean(axis=0)
    zero_crossings = (signal[1:] * signal[:-1] < 0).mean(axis=0)
    slope_changes = (steps[1:] * steps[:-1] < 0).mean(axis=0)
    amplitudes = np.log(np.array([mean_absolute_value, waveform_length]) + _FLOOR)
    return np.vstack([amplitudes, zero_crossings, slope_changes])


def _motion(part: SensorPart, samples: Floats, rate_hz: float, window_s: float) -> Floats:
    """Posture is the mean; motion is the spread about it, and the change from half to half."""
    mean, half = samples.mean(axis=0), max(1, len(samples) // 2)
    spread = samples.std(axis=0) + _STILL_SHARE * (1 + np.abs(mean))
    change = samples[-half:].mean(axis=0) - samples[:half].mean(axis=0)
    return np.array([mean, np.log(spread), change])


def _shares(part: SensorPart, samples: Floats, rate_hz: float, window_s: float) -> Floats:
    return np.concatenate(
        [
            (column[:, None] == np.array(codes)).mean(axis=0) if codes else [column.mean()]
            for column, codes in zip(samples.T, part.codes, strict=True)
        ]
    )


FEATURES: dict[str, Callable[[SensorPart, Floats, float, float], Floats]] = {
    "bands": _bands,
    "spectra": _spectra,
    "covariances": _covariances,
    "waveforms": _waveforms,
    "amplitudes": _amplitudes,
    "motion": _motion,
    "shares": _shares,
}
