from dataclasses import replace

import numpy as np
import pytest
from pyriemann.geometry.tangentspace import tangent_space
from scipy import signal, special

from mindlark.core.chunks import Chunk
from mindlark.core.errors import MindlarkError
from mindlark.decoding.decoder import open_decoder
from mindlark.decoding.imagery.recorder_form import board_model
from mindlark.dsp import spd
from mindlark.live.loop import decode
from tests.decoding.examples import (
    PIPELINES,
    RATE_HZ,
    first_seconds,
    second_class,
    session,
    trained,
    with_samples,
)


@pytest.fixture(params=[*PIPELINES, "board"])
def model(request):
    return board_model(trained()) if request.param == "board" else trained(request.param)


@pytest.fixture
def live():
    return first_seconds(session(2), 15)


def fed(model, recording, spans):
    decoder, samples = open_decoder(model, recording.infos), recording.eeg.samples
    chunks = [Chunk(0, start, 0.0, samples[start:stop]) for start, stop in spans]
    return [decision for chunk in chunks for decision in decoder.feed(chunk)]


@pytest.mark.parametrize("rate_hz", [RATE_HZ, 256])
@pytest.mark.parametrize("size", [1, 7, 5000])
def test_chunk_size_changes_nothing(model, live, size, rate_hz):
    samples = live.eeg.samples.copy()
    samples[900:950] = np.nan
    live = with_samples(live, samples, rate_hz=rate_hz)
    decisions = fed(model, live, [(at, at + size) for at in range(0, len(samples), size)])
    assert decisions[-1].label is not None
    assert decisions == list(decode(model, live))


def test_a_decision_uses_no_later_sample(model, live):
    samples = live.eeg.samples.copy()
    samples[8 * RATE_HZ :] = samples[8 * RATE_HZ :][::-1]
    for before, after in zip(
        decode(model, live), decode(model, with_samples(live, samples)), strict=True
    ):
        assert (before == after) == (before.time_s <= 8)


def test_markers_change_nothing(model, live):
    assert list(decode(model, live)) == list(decode(model, replace(live, markers=())))


def test_channels_are_matched_by_name(model, live):
    names = tuple(f"EEG {name.lower()}." for name in live.eeg.info.channels[::-1])
    reordered = with_samples(live, live.eeg.samples[:, ::-1], channels=names)
    assert list(decode(model, reordered)) == list(decode(model, live))


@pytest.mark.parametrize("rate_hz", [125, 250, 512])
def test_a_source_at_another_rate_gives_the_same_answers(model, live, rate_hz):
    centred = live.eeg.samples - live.eeg.samples[0]
    other = with_samples(live, signal.resample_poly(centred, rate_hz, RATE_HZ), rate_hz=rate_hz)
    assert abs(second_class(model, other) - second_class(model, live)).mean() < 0.03


def test_a_source_that_is_too_slow_is_refused_by_name(model, live):
    with pytest.raises(MindlarkError, match="session 2 is sampled at 50 Hz"):
        decode(model, with_samples(live, live.eeg.samples, rate_hz=50))


@pytest.mark.parametrize(
    ("value", "reason"), [(1e6, "C3 railed"), (12.0, "C3 flat"), (np.nan, "samples lost")]
)
def test_it_abstains_while_a_fault_is_in_the_window(model, live, value, reason):
    samples = live.eeg.samples.copy()
    samples[6 * RATE_HZ : 7 * RATE_HZ, 2] = value
    faulty = with_samples(live, samples, rails=((-1e6, 1e6),) * 8)
    for decision in decode(model, faulty):
        if 6 < decision.time_s < 10:
            assert (decision.label, decision.reason) == (None, reason)
            assert decision.probabilities == {"left": 0.5, "right": 0.5}
        else:
            assert decision.label is not None


def test_a_jump_in_sample_numbers_is_a_gap_that_keeps_its_time(model, live):
    decisions = fed(model, live, [(0, 6 * RATE_HZ), (7 * RATE_HZ, None)])
    silent_s = [decision.time_s for decision in decisions if decision.label is None]
    assert (silent_s[0], silent_s[-1], decisions[-1].time_s) == pytest.approx((6.1, 9.9, 15))


def test_the_whole_chain_agrees_with_scipy_and_pyriemann(live):
    model = trained()
    model = replace(model, settings=model.settings | {"reference_lag_steps": 1000})  # held still
    samples = live.eeg.samples - live.eeg.samples[0]
    taper = np.linspace(*model.arrays["taper"], 30).repeat(RATE_HZ // 10)
    log_odds = 0.0
    for sos, reference, weights in zip(
        *(model.arrays[name] for name in ("sos", "reference", "weights")), strict=True
    ):
        window = signal.sosfilt(sos, samples, axis=0)[-len(taper) :]
        covariance = spd.shrink(window.T * taper @ window / taper.sum(), 1e-3)
        log_odds += tangent_space(covariance[None], reference)[0] @ spd.to_vectors(weights)
    assert special.logit(second_class(model, live)[-1]) == pytest.approx(log_odds, abs=1e-6)
