import numpy as np
import pytest
from scipy import signal

from mindlark.dsp.design import butterworth_bank, fir_bandpass, three_multiply_bank
from mindlark.dsp.filters import FirBank, IirBank

NOISE = np.random.default_rng(0).normal(size=(1000, 3))


def in_hops(bank):
    return np.concatenate([bank.advance(hop) for hop in NOISE.reshape(-1, 25, 3)], axis=1)


@pytest.mark.parametrize("rate_hz", [125, 250, 2000])
def test_iir_bank_agrees_with_scipy(rate_hz):
    sos = butterworth_bank([(8, 12), (22, 30)], 4, rate_hz)
    expected = [signal.sosfilt(band, NOISE, axis=0) for band in sos]
    np.testing.assert_allclose(in_hops(IirBank(sos, 25, 3)), expected, atol=1e-9)


def test_fir_bank_agrees_with_scipy():
    taps = fir_bandpass((7, 30), (6, 32), 160)
    expected = signal.lfilter(taps, 1, NOISE, axis=0)
    np.testing.assert_allclose(in_hops(FirBank(taps[None], 25, 3))[0], expected, atol=1e-12)


@pytest.mark.parametrize("rate_hz", [125, 160, 500])
def test_fir_design_meets_its_edges(rate_hz):
    hz, response = signal.freqz(fir_bandpass((7, 30), (6, 32), rate_hz), worN=4096, fs=rate_hz)
    np.testing.assert_allclose(abs(response[(hz >= 7) & (hz <= 30)]), 1, atol=0.03)
    assert abs(response[(hz <= 6) | (hz >= 32)]).max() < 0.02


@pytest.mark.parametrize("rate_hz", [80, 125, 2000])
@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("band_hz", [(8, 12), (1, 30)])
def test_butterworth_designs_agree_with_scipy(band_hz, order, rate_hz):
    _, expected = signal.sosfreqz(signal.butter(order, band_hz, "band", fs=rate_hz, output="sos"))
    (sections,) = butterworth_bank([band_hz], order, rate_hz)
    np.testing.assert_allclose(signal.sosfreqz(sections)[1], expected, atol=1e-8)


def test_the_fixed_point_cascade_peaks_at_one_after_each_section():
    for sections in three_multiply_bank([(8, 12), (7, 30)], 4, 125):
        peaks = [abs(signal.sosfreqz(sections[:count], 2048)[1]).max() for count in range(1, 5)]
        np.testing.assert_allclose(peaks, 1, atol=1e-9)
