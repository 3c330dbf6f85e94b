"""The textbook decoders of flickering lights, from SciPy and scikit-learn, on one window."""

import warnings

import numpy as np
from scipy import signal
from sklearn.cross_decomposition import CCA
from sklearn.exceptions import ConvergenceWarning

WINDOW_S = 3.0
# Filter-bank CCA as Chen et al. (2015) have it: bands from 8n Hz up, weighted by n^-1.25 + 0.25.
BANK_HZ = [(8.0 * n, 88.0) for n in range(1, 6)]
BANK_WEIGHTS = np.arange(1, 6) ** -1.25 + 0.25


def references(frequencies_hz, harmonics, rate_hz):
    times_s = np.arange(round(WINDOW_S * rate_hz)) / rate_hz
    turns = [np.outer(times_s, hz * np.arange(1, harmonics + 1)) for hz in frequencies_hz]
    return [np.hstack([np.sin(2 * np.pi * one), np.cos(2 * np.pi * one)]) for one in turns]


def correlations(window, waves):
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        pairs = [CCA(1).fit_transform(window, wave) for wave in waves]
    return np.array([np.corrcoef(x[:, 0], y[:, 0])[0, 1] for x, y in pairs])


def band_passed(samples, band_hz, rate_hz):
    """Causally, and with both mains frequencies notched."""
    notches = [np.hstack(signal.iirnotch(hz, 30, rate_hz)) for hz in (50, 60)]
    sos = np.vstack([signal.butter(4, band_hz, "bandpass", fs=rate_hz, output="sos"), *notches])
    return signal.sosfilt(sos, samples - samples[0], axis=0)


def plain_answers(samples, rate_hz, frequencies_hz, ends_s):
    """The light that CCA picks in the window before each end, and that filter-bank CCA picks."""
    length = round(WINDOW_S * rate_hz)
    windows = [
        slice(stop - length, stop) for stop in np.rint(np.array(ends_s) * rate_hz).astype(int)
    ]

    def scores(band_hz, harmonics):
        filtered = band_passed(samples, band_hz, rate_hz)
        waves = references(frequencies_hz, harmonics, rate_hz)
        return np.array([correlations(filtered[window], waves) for window in windows])

    bank = sum(
        weight * scores(band, 4) ** 2 for band, weight in zip(BANK_HZ, BANK_WEIGHTS, strict=True)
    )
    return scores((8, 46), 2).argmax(axis=1), bank.argmax(axis=1)
