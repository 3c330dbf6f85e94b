import numpy as np
import pytest

from mindlark.core.recording import StreamInfo
from mindlark.dsp.hops import HopCutter


def cut(samples, rate_hz):
    cutter = HopCutter(StreamInfo("eeg", rate_hz, ("C3",)), ["C3"], 160, 16, "test")
    hops = list(cutter.push(samples[:, None]))
    return np.concatenate([hop.samples[:, 0] for hop in hops]), {hop.fault for hop in hops}


def tone(hz, rate_hz):
    return 100 * np.sin(2 * np.pi * hz * np.arange(round(4 * rate_hz)) / rate_hz)


@pytest.mark.parametrize("rate_hz", [125, 250, 256, 199.7, 1000])
def test_resampling_keeps_a_tone_and_delays_it_by_eight_slow_samples(rate_hz):
    samples, _ = cut(tone(20, rate_hz), rate_hz)
    time_s = np.arange(len(samples)) / 160 - 8 / min(rate_hz, 160)
    np.testing.assert_allclose(samples[32:], 100 * np.sin(2 * np.pi * 20 * time_s[32:]), atol=0.5)


def test_resampling_does_not_fold_high_frequencies_into_the_bands():
    assert abs(cut(tone(150, 500), 500)[0][32:]).max() < 0.5


def test_an_offset_is_removed_and_a_jump_across_a_gap_leaves_no_step():
    samples = tone(10, 160) + 60_000
    samples[200:300] = np.nan
    samples[300:] -= 20_000
    cleaned, faults = cut(samples, 160)
    assert abs(cleaned).max() < 400
    assert faults == {None, "samples lost"}


def test_one_lost_sample_is_bridged():
    samples = tone(10, 160)
    samples[100] = np.nan
    cleaned, faults = cut(samples, 160)
    assert np.isfinite(cleaned).all()
    assert faults == {None}


def flat_hops(samples):
    cutter = HopCutter(StreamInfo("eeg", 160, ("C3",)), ["C3"], 160, 16, "test")
    return [at for at, hop in enumerate(cutter.push(samples[:, None])) if hop.fault == "C3 flat"]


@pytest.mark.parametrize(
    ("rows", "span_uv", "flat"),
    [
        (np.s_[160:304], 0.6, []),  # quiet for 0.9 s
        (np.s_[160:352], 0.6, [19, 20, 21]),
        (np.s_[160:176], 0.05, [10]),
        (np.s_[:48], 0.6, [0, 1, 2]),
    ],
)
def test_a_channel_is_flat_once_it_is_still_or_has_been_quiet_for_a_second(rows, span_uv, flat):
    samples = tone(10, 160)
    samples[rows] *= span_uv / 200
    assert flat_hops(samples) == flat
