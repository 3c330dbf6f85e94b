"""Bands, cleaning, spectra and wavelets, on signals whose answers are known."""

import numpy as np
import pytest
from scipy import signal

import mindlark
from mindlark import Band, MindlarkError

RATE_HZ = 250


def sine(hz, amplitude_uv=10):
    return amplitude_uv * np.sin(2 * np.pi * hz * np.arange(20 * RATE_HZ) / RATE_HZ)[:, None]


def white(n_channels=2):
    return np.random.default_rng(0).standard_normal((20 * RATE_HZ, n_channels))


def test_bands_come_from_a_set_or_from_text():
    assert len(mindlark.parse_bands("classic")) == 5
    assert mindlark.parse_bands("fine")[3] == Band("alpha2", 9.5, 10.7)
    own = mindlark.parse_bands("slow wave=.5-2, mu = 8-12")
    assert own == (Band("slow wave", 0.5, 2), Band("mu", 8, 12))


@pytest.mark.parametrize("text", ["", "finer", "a=8", "a=12-8", "a=0-4", "=1-2", "a=1-2,a=3-4"])
def test_bad_bands_are_refused(text):
    with pytest.raises(MindlarkError):
        mindlark.parse_bands(text)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_mains_is_found_and_removed_with_its_harmonic(mains_hz):
    humming = sine(10) + sine(mains_hz, 100) + sine(2 * mains_hz, 30)
    assert mindlark.detect_mains(humming + white(), RATE_HZ) == mains_hz
    left = mindlark.notch(humming, RATE_HZ, mains_hz) - sine(10)
    assert np.abs(left[500:-500]).max() < 0.1


def test_no_mains_is_claimed_where_there_is_none():
    assert mindlark.detect_mains(white(), RATE_HZ) is None
    assert mindlark.detect_mains(np.zeros((1000, 2)), RATE_HZ) is None
    assert mindlark.detect_mains(white(), 80) is None


def test_cleaning_bridges_brief_gaps_and_keeps_long_ones():
    samples = sine(10) + 61_000
    samples[1000], samples[2500:2600] = np.nan, np.nan
    cleaned = mindlark.clean(samples, RATE_HZ, 50)
    assert np.flatnonzero(np.isnan(cleaned)).tolist() == list(range(2500, 2600))
    assert np.abs(cleaned - sine(10))[500:2000].max() < 0.5
    assert np.nanmax(np.abs(cleaned)) < 15
    assert np.isnan(samples[1000])


def test_psd_and_spectrogram_agree_with_scipy():
    assert mindlark.psd(white(), RATE_HZ).power == pytest.approx(
        signal.welch(white(), RATE_HZ, nperseg=500, axis=0)[1]
    )
    _, times_s, power = signal.spectrogram(white()[:, 0], RATE_HZ, "hamming", 250, 200)
    result = mindlark.spectrogram(white(), RATE_HZ, step_s=0.2)
    assert result.times_s == pytest.approx(times_s)
    assert result.power[..., 0] == pytest.approx(power)


def test_band_power_is_the_mean_square_across_gaps_and_pieces():
    samples = sine(10) + sine(20, 5)
    samples[2000:2100] = np.nan
    power = mindlark.band_power(mindlark.psd([samples, samples[:1000] + 500], RATE_HZ))
    assert power.absolute[:, 0] == pytest.approx([0, 0, 50, 12.5, 0], abs=0.01)
    assert power.relative[:, 0] == pytest.approx([0, 0, 0.8, 0.2, 0], abs=0.001)


def test_band_edges_between_bins_count_in_proportion():
    impulse = np.zeros(500)
    impulse[250] = 1  # a flat spectrum
    power = mindlark.band_power(mindlark.psd(impulse, RATE_HZ), "a=9.5-10.7,b=10.7-13.5")
    assert power.relative[:, 0] == pytest.approx([0.3, 0.7])


@pytest.mark.parametrize(("person", "ratio"), [("S001", 11.9), ("S003", 16.0), ("S004", 23.4)])
def test_closing_the_eyes_raises_occipital_alpha(data_dir, person, ratio):
    def alpha(run):
        eeg = mindlark.read_recording(data_dir / "imagery" / person / f"{person}{run}.edf").eeg
        occipital = [name.upper().rstrip(".") in ("O1", "OZ", "O2") for name in eeg.info.channels]
        spectrum = mindlark.psd(eeg.samples[:, occipital], eeg.info.rate_hz)
        # The reference counts the 0.5 Hz bins at 8 and 13 Hz whole.
        return mindlark.band_power(spectrum, "alpha=7.75-13.25").absolute.mean()

    assert alpha("R02") / alpha("R01") == pytest.approx(ratio, abs=0.05)


@pytest.mark.parametrize(("hz", "row"), [(2, 0), (8, 2), (32, 4)])
def test_a_sine_reads_its_mean_square_in_the_scalogram(hz, row):
    samples = sine(hz)
    samples[4000:4100] = np.nan
    result = mindlark.continuous_wavelet(samples, RATE_HZ, 2, 32, n_frequencies=5)
    middle = result.power[:, np.searchsorted(result.times_s, 8), 0]
    assert middle.argmax() == row
    assert middle[row] == pytest.approx(50, rel=0.02)
    assert np.isnan(result.power[:, np.searchsorted(result.times_s, 16.2)]).all()


def test_wavelet_levels_add_up_and_hold_their_own_octave():
    samples = (sine(11) + white())[:-1]
    levels = mindlark.discrete_wavelet(samples, RATE_HZ)
    assert sum(level.samples for level in levels) == pytest.approx(samples)
    strongest = max(levels, key=lambda level: level.samples.var())
    assert strongest.low_hz < 11 < strongest.high_hz


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: mindlark.psd(white()[:100], RATE_HZ), "500 samples"),
        (lambda: mindlark.psd(white(), RATE_HZ, 0), "longer window"),
        (lambda: mindlark.spectrogram(white()[:100], RATE_HZ), "250 samples"),
        (lambda: mindlark.band_power(mindlark.psd(white(), 80)), "gamma"),
        (lambda: mindlark.band_pass(white(), RATE_HZ, 1, 200), "below 125 Hz"),
        (lambda: mindlark.clean(white()[:100], RATE_HZ), "whole second"),
        (lambda: mindlark.discrete_wavelet(white(), RATE_HZ, "morl"), "db4"),
    ],
)
def test_mistakes_are_explained(call, words):
    with pytest.raises(MindlarkError, match=words):
        call()
