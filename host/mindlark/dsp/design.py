"""Filter coefficients. A model stores them, so running one designs nothing."""

from collections.abc import Sequence

import numpy as np

from mindlark.core import Floats

_FIR_STOP_ATTENUATION_DB = 45.0


def butterworth_bank(bands_hz: Sequence[tuple[float, float]], order: int, rate_hz: float) -> Floats:
    """Band-passes as second-order sections in SciPy's layout, shaped (n_bands, order, 6).

    Designed here because importing scipy.signal would add half a second to `train`.
    """
    return np.array([_butterworth(band, order, rate_hz) for band in bands_hz])


def _butterworth(band_hz: tuple[float, float], order: int, rate_hz: float) -> Floats:
    """The low-pass prototype's poles, moved to the band and through the bilinear transform."""
    if not 0 < band_hz[0] < band_hz[1] < rate_hz / 2:
        raise ValueError(f"the band {band_hz} Hz does not fit a rate of {rate_hz} Hz")
    low, high = np.tan(np.pi * np.array(band_hz) / rate_hz)
    sections = []
    for turn in range(order - 1, -1, -2):
        prototype = -np.exp(0.5j * np.pi * turn / order)
        poles = np.roots([1, -prototype * (high - low), low * high])
        for pair in [np.array([pole, pole.conj()]) for pole in poles] if turn else [poles]:
            gain = (high - low) / np.prod(1 - pair).real
            sections.append([gain, 0, -gain, *np.poly((1 + pair) / (1 - pair)).real])
    return np.array(sorted(sections, key=lambda section: section[5]))  # the sharpest goes last


def three_multiply_bank(
    bands_hz: Sequence[tuple[float, float]], order: int, rate_hz: float
) -> Floats:
    """The same Butterworth filters, arranged for fixed point.

    Every section is [g, 0, -g, 1, a1, a2], and the cascade peaks at a gain of 1 after each.
    """
    bank = butterworth_bank(bands_hz, order, rate_hz)
    delays = np.exp(-1j * np.outer(range(3), np.linspace(0, np.pi, 2048, endpoint=False)))
    responses = np.cumprod(bank[..., :3] @ delays / (bank[..., 3:] @ delays), axis=1)
    peaks = np.abs(responses).max(axis=-1)
    bank[..., :3] /= peaks[..., None]
    bank[:, 1:, :3] *= peaks[:, :-1, None]
    return bank


def fir_bandpass(
    pass_hz: tuple[float, float], stop_hz: tuple[float, float], rate_hz: float
) -> Floats:
    """Minimum-phase taps: with edges 1 Hz wide, linear phase would delay decisions by 1.3 s."""
    from scipy import signal

    width_hz = min(pass_hz[0] - stop_hz[0], stop_hz[1] - pass_hz[1])
    count, beta = signal.kaiserord(_FIR_STOP_ATTENUATION_DB, width_hz / (rate_hz / 2))
    cutoffs_hz = [(edge + stop) / 2 for edge, stop in zip(pass_hz, stop_hz, strict=True)]
    linear = signal.firwin(
        count | 1, cutoffs_hz, window=("kaiser", beta), pass_zero=False, fs=rate_hz
    )
    taps = signal.minimum_phase(linear, half=False)
    return taps - taps.mean()  # an exact zero at DC, since electrodes drift by millivolts
