"""The default P300 pipeline: clipping, then a waveform score plus a covariance score.

The waveform score is linear discriminant analysis with a block-Toeplitz noise covariance
(Sosulski and Tangermann, 2022). Background EEG does not know when the flash came, so its
covariance depends on the lag alone, and a few flashes are enough to estimate it.
"""

import numpy as np
from scipy import linalg, signal, stats
from sklearn.covariance import ledoit_wolf_shrinkage
from sklearn.linear_model import LogisticRegression

from mindlark.core import Floats, Ints
from mindlark.decoding.p300 import erp
from mindlark.dsp import spd
from mindlark.dsp.design import butterworth_bank
from mindlark.training.classifiers.recorder_forms import Stored

_BAND_HZ = (1.0, 20.0)
_MAINS_HZ = (50.0, 60.0)
_NOTCH_QUALITY = 3.0
_SMALLEST_DEVIATION_UV = 0.25
_SPATIAL_FILTERS = 4


def robust_filter(rate_hz: float) -> Floats:
    """A gentle band-pass, which smears a slow wave little, and notches for what it lets by."""
    band = butterworth_bank([_BAND_HZ], 2, rate_hz)[0]
    notches = [
        np.concatenate(signal.iirnotch(mains_hz, _NOTCH_QUALITY, rate_hz))
        for mains_hz in _MAINS_HZ
        if 2 * mains_hz < rate_hz
    ]
    return np.array([[*band, *notches]])


def channel_deviations_uv(epochs: Floats) -> Floats:
    deviations = stats.median_abs_deviation(epochs, axis=(0, 2), scale="normal")
    return np.maximum(deviations, _SMALLEST_DEVIATION_UV)[:, None]


def fit_robust(epochs: Floats, labels: Ints) -> Stored:
    deviations_uv = channel_deviations_uv(epochs)
    clipped = erp.clip(epochs, deviations_uv)
    damped = erp.damp(clipped)
    template = _toeplitz_discriminant(damped, labels)

    filters = _xdawn_filters(clipped, labels)
    filtered = filters @ clipped
    prototypes = np.vstack([filtered[labels == label].mean(axis=0) for label in (0, 1)])
    covariances = erp.prototype_covariances(filtered, prototypes)
    reference = covariances.mean(axis=0)
    tangents = spd.to_vectors(spd.log_map(covariances, spd.power(reference, -0.5)))
    weights = LogisticRegression(solver="newton-cholesky").fit(tangents, labels).coef_[0]

    # The two scores get an equal say, and their sum is zero on average.
    scores = np.array([np.tensordot(damped, template, axes=2), tangents @ weights])
    spreads = np.maximum(scores.std(axis=1), 1e-12)
    return {"scorer": "robust", "intercept": float(-scores.mean(axis=1) @ (1 / spreads))}, {
        "deviations_uv": deviations_uv,
        "template": template.ravel() / spreads[0],
        "spatial_filters": filters,
        "prototypes": prototypes,
        "reference": reference,
        "weights": spd.to_matrices(weights / spreads[1], len(reference)).ravel(),
    }


def _xdawn_filters(epochs: Floats, labels: Ints) -> Floats:
    """The mixtures in which the P300 stands out most (Rivet et al., 2009), if there are many."""
    n_channels = epochs.shape[1]
    if n_channels <= _SPATIAL_FILTERS:
        return np.eye(n_channels)
    response = epochs[labels == 1].mean(axis=0) - epochs[labels == 0].mean(axis=0)
    background = spd.shrink((epochs @ epochs.mT).mean(axis=0) / epochs.shape[2], 0.01)
    return linalg.eigh(response @ response.T, background)[1].T[-_SPATIAL_FILTERS:]


def _toeplitz_discriminant(epochs: Floats, labels: Ints) -> Floats:
    count, n_channels, n_times = epochs.shape
    means = np.array([epochs[labels == label].mean(axis=0) for label in (0, 1)])
    noise = (epochs - means[labels]).reshape(count, -1)
    blocks = (noise.T @ noise / count).reshape(n_channels, n_times, n_channels, n_times)
    # Dividing by n_times at every lag tapers the long lags and keeps the result positive.
    lags = range(1 - n_times, n_times)
    by_lag = np.array([blocks.trace(lag, axis1=1, axis2=3) for lag in lags]) / n_times
    times = np.arange(n_times)
    toeplitz = by_lag[times - times[:, None] + n_times - 1].transpose(2, 0, 3, 1)
    covariance = spd.shrink(toeplitz.reshape(noise.shape[1], -1), ledoit_wolf_shrinkage(noise))
    weights = linalg.solve(covariance, (means[1] - means[0]).ravel(), assume_a="pos")
    return weights.reshape(n_channels, n_times)
