"""Features of epochs shaped (n_epochs, n_channels, n_times)."""

import numpy as np

from mindlark.core import Floats

_CLIP_DEVIATIONS = 4.0
_SMALLEST_POWER = 1e-12


def clip(epochs: Floats, deviations_uv: Floats) -> Floats:
    """In units of each channel's usual deviation, and no further out than EEG goes."""
    return np.minimum(np.maximum(epochs / deviations_uv, -_CLIP_DEVIATIONS), _CLIP_DEVIATIONS)


def damp(clipped: Floats) -> Floats:
    """Turn each channel of each epoch down to its usual size, so that a blink cannot shout."""
    powers = (clipped * clipped).sum(axis=2, keepdims=True) / clipped.shape[2]
    return clipped / np.sqrt(np.maximum(powers, 1))


def ledoit_wolf(epochs: Floats) -> Floats:
    """Each epoch's covariance, shrunk towards a sphere as Ledoit and Wolf (2004) derive."""
    _, size, n_times = epochs.shape
    centred = epochs - epochs.sum(axis=2, keepdims=True) / n_times
    covariances = centred @ centred.mT / n_times
    powers = (centred * centred).sum(axis=1)
    level = powers.sum(axis=1) / (n_times * size)
    norm = (covariances * covariances).sum(axis=(1, 2))
    error = ((powers * powers).sum(axis=1) / n_times - norm) / n_times
    shrinkage = np.minimum(error / np.maximum(norm - size * level**2, _SMALLEST_POWER), 1)
    covariances *= (1 - shrinkage)[:, None, None]
    covariances.reshape(len(epochs), -1)[:, :: size + 1] += (shrinkage * level)[:, None]
    return covariances


def prototype_covariances(epochs: Floats, prototypes: Floats) -> Floats:
    """Covariances of each epoch stacked under average responses (Barachant and Congedo, 2014)."""
    count, n_channels, n_times = epochs.shape
    stacked = np.empty((count, len(prototypes) + n_channels, n_times))
    stacked[:, : len(prototypes)] = prototypes
    stacked[:, len(prototypes) :] = epochs
    return ledoit_wolf(stacked)


def log_variances(epochs: Floats) -> Floats:
    return np.log(np.maximum(epochs.var(axis=-1), _SMALLEST_POWER))


def log_spectra(epochs: Floats) -> Floats:
    """The logarithm of each channel's Hann periodogram, to within a constant for each bin."""
    taper = np.hanning(epochs.shape[-1] + 1)[:-1]
    return np.log(np.maximum(np.abs(np.fft.rfft(epochs * taper)) ** 2, _SMALLEST_POWER))
