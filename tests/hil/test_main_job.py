"""A real recording in, the receiver program's LEDs out."""

from dataclasses import replace

import numpy as np
import pytest

from mindlark.decoding.imagery.priors import load_prior
from mindlark.decoding.model_file import load_model
from mindlark.formats import read_recording
from mindlark.live.led_trials import judge_leds, through_receiver
from mindlark.live.loop import decode
from mindlark.sources.opening import open_source
from mindlark.virtual.receiver import VirtualReceiver

SIDES = {"T1": "left", "T2": "right"}


@pytest.fixture
def runs(data_dir):
    return [data_dir / f"imagery/S007/S007R{run:02}.edf" for run in (4, 8, 12)]


def cues(path):
    markers = read_recording(path).markers
    return [replace(cue, label=SIDES[cue.label]) for cue in markers if cue.label in SIDES]


def test_the_correct_led_is_lit_in_13_of_15_trials(cli, runs, tmp_path):
    model = tmp_path / "model.mlk"
    score = cli("train", *runs[:2], "--events", "T1=left,T2=right", "-o", model, "--json").json
    assert any("refitted without" in note for note in score["notes"])
    with VirtualReceiver() as receiver, open_source(runs[2], speed=None) as source:
        states = through_receiver(decode(load_model(model), source), receiver)
        results = [moment.correct for moment in judge_leds(states, cues(runs[2])) if moment.judged]
    assert len(results) == 15
    assert sum(results) >= 13


@pytest.mark.parametrize("switch", [(), ("--no-switch",)])
def test_run_drives_the_receiver(cli, runs, switch):
    with VirtualReceiver() as receiver:
        flags = ("--speed", "max", "--duration", 8, "--osc", f"127.0.0.1:{receiver.port}", "--json")
        lines = cli("run", "prior", "--source", runs[2], *flags, *switch).lines
        receiver.settle()
        lit = {
            side for leds in receiver.changes(0.1) for side in SIDES.values() if getattr(leds, side)
        }
    assert lit == {line["command"] for line in lines} - {None} != set()
    sure = {line["label"] for line in lines if max(line["probabilities"].values()) > 0.6}
    assert (lit == sure) == bool(switch)


def test_a_prior_that_has_not_seen_the_person_needs_no_calibration(cli, runs):
    lines = cli("run", "prior", "--source", runs[2], "--speed", "max", "--json").lines
    recording = read_recording(runs[2])
    unseen = load_prior(unseen=[recording])
    assert not np.allclose(unseen.arrays["weights"], load_prior().arrays["weights"])
    assert lines[0] == next(decode(unseen, recording)).to_json()
    labels = {round(line["time_s"], 1): line["label"] for line in lines}
    assert sum(labels[round(cue.time_s + 3.5, 1)] == cue.label for cue in cues(runs[2])) >= 12
