"""The clench decoder in C against the host's, on real clenches."""

import numpy as np
import pytest
from scipy import signal

import mindlark
from mindlark.decoding.clench.model import recorder_form
from mindlark.dsp.muscle import NOTCHES, muscle_sections
from mindlark.embedded.clench import quantise_clench
from mindlark.wire.counts import FULL_SCALE_COUNT
from tests.decoding.clench.signals import chewing
from tests.embedded.decoder_runs import (
    OFFSETS_UV,
    driver,
    feed,
    microvolts_at_250_hz,
    run_clench,
    run_host,
    same_commands,
    to_counts,
)

MODEL = recorder_form(mindlark.clench_model([f"Ch{number}" for number in range(1, 9)]))
RNG = np.random.default_rng


def counts_of(recording, seconds):
    """Its four channels, a loose electrode, two shorted inputs and a railed one."""
    eeg = microvolts_at_250_hz(recording, None, seconds)[:, :4]
    others = RNG(0).normal(0, [300, 0.15, 0.15, 0], (len(eeg), 4)) + np.array([0, 0, 0, -1e6])
    return to_counts(np.hstack([eeg, others]) + OFFSETS_UV)


@pytest.fixture(scope="module")
def muse(data_dir):
    return mindlark.read_recording(data_dir / "clench/muse_clips.bdf")


def assert_agrees(target, counts):
    run, host = run_clench(target, MODEL, counts), run_host(MODEL, counts)
    assert same_commands(run, host) >= 0.998 and 0 in run.commands.values()
    ours = np.array(list(run.probabilities.values()))
    theirs = np.array([host.probabilities[sample] for sample in run.probabilities])
    assert np.mean(np.isclose(ours, theirs, atol=0.02, equal_nan=True)) >= 0.99


def test_real_clenches_on_150_mv_offsets(muse):
    assert_agrees("computer", counts_of(muse, 225))


def test_chewing_on_the_avr(muse):
    assert_agrees("avr", counts_of(chewing(muse, 0.7, RNG(0)), 28))


def test_gaps_rails_and_lasting_noise(muse):
    counts, rng = counts_of(muse, 225), RNG(1)
    counts[2000:6000, :4] += rng.normal(0, 20_000, (4000, 4)).round()
    for start in rng.integers(0, len(counts), 40):
        counts[start : start + rng.choice([1, 30, 400]), rng.integers(4)] = FULL_SCALE_COUNT
    for start in rng.integers(0, len(counts), 60):
        counts[start : start + rng.choice([1, 6, 12, 40, 300, 900])] = np.nan
    assert_agrees("computer", counts)


def test_no_input_overflows_a_sum():
    sections = muscle_sections(250)
    sections[:, :3] /= sections[:, :1]  # as in the C
    gains = [np.abs(signal.sosfilt(sections[:n], np.eye(500)[0])).sum() for n in range(1, 6)]
    assert 4 * max(gains) < 2**7 and 13 * gains[-1] < 2**8 and 25 * gains[NOTCHES - 1] < 2**8
    counts = RNG(0).choice([-8_300_000.0, 8_300_000.0], (5000, 8))
    assert len(run_clench("computer", MODEL, counts).commands) == 199  # under the sanitizers


@pytest.mark.parametrize(
    ("name", "value"), [("version", 3), ("channels", 0), ("full_db", np.nan), ("off", 0.99)]
)
def test_damaged_parameters_are_refused(name, value):
    params = quantise_clench(MODEL)
    params[name] = value
    command = driver("computer", main="clench_driver.c")
    assert feed(command, params.tobytes(), np.zeros((1, 8)))[0].returncode == 2
