"""Training passes over a run once for each form, and still answers as the live decoder does."""

import subprocess
import sys
from unittest.mock import patch

import numpy as np
import pytest

from mindlark import board_model, decode, evaluate, save_model, train, write_xdf
from mindlark.decoding.front_end import hops_done
from mindlark.training.imagery import windows
from mindlark.training.runs import label_runs
from tests.decoding.examples import PIPELINES, session, trained, with_samples


@pytest.fixture(scope="module")
def interrupted():
    """Faulty windows do not move the reference, so they shift which of the later ones do."""
    samples = session(2).eeg.samples.copy()
    samples[5000:5180] = np.nan
    return with_samples(session(2), samples)


@pytest.mark.parametrize("form", [lambda model: model, board_model], ids=["host", "recorder"])
@pytest.mark.parametrize("window_s", [3.0, 1.5])
@pytest.mark.parametrize("pipeline", PIPELINES)
def test_kept_windows_get_the_live_decoders_answers(pipeline, window_s, form, interrupted):
    model = form(trained(pipeline, window_s))
    (run,) = label_runs([interrupted], None)[1]
    live = {hops_done(model, item.time_s): item for item in decode(model, interrupted)}
    answers = windows.RunWindows(model, run).answers(model)
    assert any(item.label is None for item in live.values())
    assert {hop for hop in windows.training_hops(model, run) if live[hop].label} <= set(answers)
    assert answers == {hop: tuple(live[hop].probabilities.values()) for hop in answers}


def test_evaluate_equals_replaying_through_run(cli, tmp_path):
    runs = [session(number) for number in range(3)]
    confusion = np.zeros((2, 2), int)
    for number, held in enumerate(runs):
        save_model(train([run for run in runs if run is not held]), tmp_path / "model.mlk")
        write_xdf(held, path := tmp_path / f"{number}.xdf")
        lines = cli(
            "run", tmp_path / "model.mlk", "--source", path, "--speed", "max", "--json"
        ).lines
        for cue in held.markers:
            answer = [line for line in lines if line["time_s"] <= cue.time_s + 3.5 + 1e-6][-1]
            confusion[int(cue.label == "right"), int(answer["label"] == "right")] += 1
    assert evaluate(runs).confusion == confusion.tolist()


@pytest.mark.parametrize("pipeline", PIPELINES)
def test_a_run_is_filtered_once_for_each_form(pipeline):
    with patch.object(windows, "recording_windows", wraps=windows.recording_windows) as passes:
        train([session(number) for number in range(3)], pipeline=pipeline)
    assert passes.call_count == 3 * 2


def test_the_default_pipeline_imports_no_slow_library(tmp_path):
    write_xdf(session(0), tmp_path / "run.xdf")
    program = "import sys, mindlark; mindlark.train(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", program, tmp_path / "run.xdf"]
    loaded = set(subprocess.check_output(command, text=True).split())
    assert "mindlark.training.imagery.riemann" in loaded
    assert loaded & {"sklearn", "scipy.signal", "scipy.stats", "mne", "torch"} == set()
