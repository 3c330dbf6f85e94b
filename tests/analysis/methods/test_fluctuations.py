import numpy as np
import pytest

from mindlark import Band, MindlarkError, band_fluctuations, dfa, dma, filter_limit_s
from mindlark.analysis.methods.fluctuations import band_envelope

ALPHA = Band("alpha", 8, 13)


def noise(exponent, n_samples=2**14, n_channels=8, seed=1):
    """Power falls as 1 / f^(2 * exponent - 1)."""
    white = np.random.default_rng(seed).standard_normal((n_samples, n_channels))
    slope = np.arange(n_samples // 2 + 1).clip(1)[:, None] ** (0.5 - exponent)
    return np.fft.irfft(np.fft.rfft(white, axis=0) * slope, axis=0)


@pytest.mark.parametrize("exponent", [0.5, 1.0, 1.5])
@pytest.mark.parametrize("method", [dfa, dma])
def test_white_pink_and_brownian_noise_give_their_exponents(method, exponent):
    result = method(noise(exponent, 2**16))
    assert result.exponent == pytest.approx(exponent, abs=0.05)
    assert (result.r_squared > 0.99).all()


@pytest.mark.parametrize("order", [1, 2, 3])
def test_dfa_matches_a_fit_in_each_window(order):
    series = noise(1.0, 1000, 1)[:, 0]
    profile, time = np.cumsum(series - series.mean()), np.arange(30)
    residuals = [
        window - np.polyval(np.polyfit(time, window, order), time)
        for window in profile[:990].reshape(-1, 30)
    ]
    result = dfa(series, order=order, scales=[30])
    assert result.fluctuations[0, 0] == pytest.approx(np.sqrt(np.mean(np.square(residuals))))


@pytest.mark.parametrize(("centred", "rows"), [(True, slice(10, -10)), (False, slice(20, None))])
def test_dma_matches_a_convolution(centred, rows):
    series = noise(1.0, 1000, 1)[:, 0]
    profile = np.cumsum(series - series.mean())
    residual = profile[rows] - np.convolve(profile, np.ones(21) / 21, "valid")
    result = dma(series, centred=centred, scales=[21])
    assert result.fluctuations[0, 0] == pytest.approx(np.sqrt(np.mean(residual**2)))


def test_second_order_dfa_ignores_a_drift():
    drifting = noise(0.5) + np.linspace(0, 100, 2**14)[:, None]
    assert dfa(drifting).exponent.min() > 1
    assert dfa(drifting, order=2).exponent == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("band", [ALPHA, Band("narrow", 9.5, 10.7), Band("wide", 13, 30)])
@pytest.mark.parametrize("options", [{"method": "dfa"}, {"method": "dma"}, {"centred": False}])
def test_the_filter_adds_no_correlation_to_the_fit(band, options):
    result = band_fluctuations(noise(0.5, 40_000, 12), 80, band, **options)
    assert result.exponent.mean() == pytest.approx(0.5, abs=0.06)
    left_out = ~result.fitted
    slopes, _ = np.polyfit(
        np.log(result.scales_s[left_out]), np.log(result.fluctuations[left_out]), 1
    )
    assert slopes.mean() > 0.65


def test_higher_orders_leave_out_more():
    limits_s = [filter_limit_s(ALPHA, "dfa", order=order) for order in range(1, 6)]
    assert limits_s == sorted(limits_s)
    assert limits_s[0] < limits_s[-1]


@pytest.mark.parametrize("method", ["dfa", "dma"])
def test_a_band_shows_the_exponent_of_its_envelope(method):
    swell = noise(0.9, 40_000)
    carrier = np.sin(2 * np.pi * 10.5 * np.arange(40_000) / 80)[:, None]
    result = band_fluctuations((6 + swell / swell.std()) * carrier, 80, ALPHA, method)
    assert result.exponent.mean() == pytest.approx(0.9, abs=0.06)


def test_a_burst_counts_the_same_at_either_end_of_an_envelope():
    samples = noise(0.5, 4800, 1)
    samples[-300:-100] *= 20
    late, early = (band_fluctuations(way, 80, ALPHA, "dfa") for way in (samples, samples[::-1]))
    assert late.exponent == pytest.approx(early.exponent, abs=0.02)
    assert late.r_squared > 0.8


@pytest.mark.parametrize("centred", [True, False])
@pytest.mark.parametrize("start", [100, 6900])
def test_dma_still_sees_a_burst_near_an_end_with_its_widest_windows(start, centred):
    def exponent(first):
        samples = noise(0.5, 7200)
        samples[first : first + 200] *= 20
        return band_fluctuations(samples, 80, ALPHA, centred=centred).exponent.mean()

    assert exponent(start) == pytest.approx(exponent(3500), abs=0.2)


def test_the_envelope_of_a_sine_is_its_amplitude():
    envelope, rate_hz = band_envelope(7 * np.sin(2 * np.pi * np.arange(5000) / 50), 500, ALPHA)
    assert len(envelope) / rate_hz == pytest.approx(10, abs=0.02)
    assert envelope[100:-100] == pytest.approx(7, rel=0.01)


def test_gaps_and_dead_channels_spoil_nothing_else():
    samples = noise(1.0, n_channels=3)
    samples[:, 1], samples[:, 2], samples[5000:5200] = 61_000.1, np.nan, np.nan
    assert dfa(samples).exponent[0] == pytest.approx(1, abs=0.07)
    for result in (dfa(samples), dma(samples), band_fluctuations(samples, 100, ALPHA)):
        assert np.isnan(result.exponent).tolist() == [False, True, True]


@pytest.mark.parametrize("n_samples", [100, 600])
def test_a_short_signal_gives_no_exponent_and_says_how_much_is_needed(n_samples):
    result = band_fluctuations(noise(0.5, n_samples), 100, Band("narrow", 9.5, 10.7))
    assert np.isnan(result.exponent).all()
    needed_s = int(result.note.split("needs ")[1].split()[0])
    enough = band_fluctuations(noise(0.5, 100 * needed_s), 100, Band("narrow", 9.5, 10.7))
    assert np.isfinite(enough.exponent).all()


def test_the_fit_keeps_to_the_range_asked_for():
    low_s, high_s = dfa(noise(1.0), 100, fit_range_s=(1, 5)).fit_range_s
    assert 1 <= low_s < high_s <= 5


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: dfa(noise(1), order=0), "order 0"),
        (lambda: dfa(noise(1), scales=[2, 50]), "between 3 and"),
        (lambda: dfa(noise(1).T), "samples, channels"),
        (lambda: dma(np.full(500, np.nan)), "none lost"),
        (lambda: band_fluctuations(noise(1), 20, ALPHA), "below 10 Hz"),
        (lambda: band_fluctuations(noise(1), 100, ALPHA, "hurst"), "dfa or dma"),
    ],
)
def test_mistakes_are_explained(call, words):
    with pytest.raises(MindlarkError, match=words):
        call()
