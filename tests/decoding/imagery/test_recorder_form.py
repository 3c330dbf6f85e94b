from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, special

from mindlark.core.errors import MindlarkError
from mindlark.decoding.imagery.priors import load_prior
from mindlark.decoding.imagery.recorder_form import board_model
from mindlark.decoding.model_file import load_model, save_model
from mindlark.dsp.recorder_signal import ANTI_ALIAS_TAPS, LEAK, BoardBank
from mindlark.formats import read_recording
from mindlark.training.api import train
from mindlark.training.imagery.task import trial_outcomes
from mindlark.training.runs import label_runs
from mindlark.virtual.person.recordings import simulate_imagery
from tests.decoding.examples import (
    PIPELINES,
    first_seconds,
    second_class,
    session,
    trained,
    with_samples,
    write_edf,
)


def written_out(board, samples):
    """The chain in the recorder's own order, with SciPy's filters."""
    arrays, settings = board.arrays, board.settings
    level = signal.lfilter([1, -1], [1, -LEAK], samples - samples[0], axis=0)
    halved = signal.lfilter(ANTI_ALIAS_TAPS, sum(ANTI_ALIAS_TAPS), level, axis=0)[1::2]
    hop_of = np.arange(1, len(samples), 2) // 25
    logs = []
    for mix, band in zip(arrays["spatial_filters"], arrays["filter_band"], strict=True):
        energy = np.bincount(hop_of, signal.sosfilt(arrays["sos"][band].copy(), halved @ mix) ** 2)
        logs.append(np.log(np.correlate(energy, arrays["taper"]) / 12.5))
    logs = np.transpose(logs)
    every, weight = settings["drift_every_windows"], settings["drift_start_weight"]
    drift = arrays["drift_start"] if weight else logs[0]
    lag = every * settings["drift_lag_steps"]
    for count, row in enumerate(logs):
        if every and count % every == 0 and count >= lag:
            weight = min(weight + 1, settings["drift_memory"])
            drift = drift + (logs[count - lag] - drift) / weight
        yield special.expit(arrays["weights"] @ (row - drift) + settings["intercept"])


@pytest.mark.parametrize("name", [*PIPELINES, "prior"])
def test_the_chain_agrees_with_scipy(name):
    board = board_model(load_prior() if name == "prior" else trained(name))
    live = simulate_imagery(6, rate_hz=250, session=2)
    live = with_samples(live, live.eeg.samples[: len(live.eeg.samples) // 25 * 25].astype(float))
    assert live.eeg.info.channels == board.channels
    expected = list(written_out(board, live.eeg.samples))
    assert second_class(board, live) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("pipeline", PIPELINES)
def test_it_follows_the_full_model(pipeline):
    model = trained(pipeline)
    full, reduced = (second_class(item, session(2)) for item in (model, board_model(model)))
    assert np.corrcoef(full, reduced)[0, 1] > 0.9


@pytest.mark.parametrize("mains_hz", [50, 60, 100, 120, 150, 180])
def test_mains_and_its_harmonics_stay_out_of_the_bands(mains_hz):
    bank = BoardBank(board_model(trained()).arrays["sos"], 1)
    hops = np.sin(2 * np.pi * mains_hz * np.arange(1000) / 250).reshape(-1, 25, 1)
    settled = [bank.advance(hop) for hop in hops][-1]
    assert np.abs(settled).max() < 0.002


@pytest.mark.parametrize("pipeline", PIPELINES)
def test_its_score_is_that_of_board_models_fitted_without_the_run(pipeline):
    recordings = [session(number) for number in range(3)]
    stored = board_model(train(recordings, pipeline=pipeline)).score
    outcomes = trial_outcomes(board_model(trained(pipeline)), label_runs(recordings, None)[1][2])
    right = [np.argmax(outcome.probabilities) == outcome.label for outcome in outcomes]
    assert stored["folds"][2]["accuracy"] == np.mean(right)


def test_it_survives_the_model_file(tmp_path):
    save_model(trained(), tmp_path / "model.mlk")
    before, after = board_model(trained()), board_model(load_model(tmp_path / "model.mlk"))
    live = first_seconds(session(2), 8)
    assert second_class(after, live).tolist() == second_class(before, live).tolist()
    assert after.score["accuracy"] == before.score["accuracy"]
    assert board_model(after) is after


def test_a_prior_has_no_score_and_leaves_its_own_people_out(data_dir):
    person = read_recording(data_dir / "imagery/S007/S007R04.edf")
    everyone, without = load_prior(), load_prior(unseen=[person])
    assert board_model(everyone).score is None
    for name in ("weights", "population_reference"):
        assert not np.allclose(everyone.arrays[name], without.arrays[name])
    assert not np.allclose(*(board_model(item).arrays["weights"] for item in (everyone, without)))


def test_a_longer_window_keeps_fewer_filters():
    board = board_model(replace(load_prior(), window_s=6.0))
    assert (len(board.arrays["taper"]), len(board.arrays["weights"])) == (60, 12)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"channels": tuple("ABCDEFGHI")}, "9 channels, and the recorder has 8"),
        ({"window_s": 7.0}, "window is 7 s, and the recorder has memory for 6 s"),
        ({"window_s": 4.0}, "24 spatial filters.*memory for 18"),
        ({"settings": {}}, "Train it again"),
        ({"settings": {"board": {"settings": {}, "score": {"accuracy": "x"}}}}, "damaged"),
        ({"arrays": {}}, "damaged"),
    ],
)
def test_a_model_with_no_board_form_is_refused(change, words):
    with pytest.raises(MindlarkError, match=words):
        board_model(replace(trained(), **change))


def test_the_commands(cli, tmp_path):
    files = [write_edf(session(number), tmp_path / f"{number}.edf") for number in range(2)]
    path = tmp_path / "model.mlk"
    training = ("train", *files, "--events", "left,right", "-o", path, "--json")
    running = ("run", path, "--source", files[0], "--speed", "max", "--duration", 8, "--json")
    accuracy = cli(*training).json["board"]["accuracy"]
    assert f"recorder's form scores {accuracy:.0%}" in cli("info", path).stdout
    full, reduced = cli(*running).lines, cli(*running, "--board").lines
    assert [line["time_s"] for line in full] == [line["time_s"] for line in reduced]
    assert full != reduced

    assert cli(*training, "--window", 7).json["board"] is None
    assert cli(*running).lines
    assert "7 s" in cli(*running, "--board").error
