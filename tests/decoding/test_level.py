"""A signal far from the level of a model's training gets one note, and no other signal does."""

import json
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import mindlark
from mindlark.core.cropping import crop
from tests.compatibility.readings import FIXTURES
from tests.decoding.examples import session, trained, with_samples


@cache
def directions(number):
    return mindlark.simulate_directions(1, block_s=4, session=number)


def notes(model, recording, gain):
    recording = crop(recording, 0, 40)
    streams = [replace(one, store=one.samples * gain) for one in recording.streams]
    decisions = mindlark.decode(model, replace(recording, streams=tuple(streams)))
    return [one.note for one in decisions if one.note]


def assert_notes_only_other_levels(model, recording):
    assert notes(model, recording, 1) == []
    for gain, word in ((6, "stronger"), (1 / 6, "weaker")):
        (note,) = notes(model, recording, gain)
        assert float(re.search(rf"([\d.]+) times {word}", note)[1]) == pytest.approx(6, rel=0.35)


@pytest.mark.parametrize(
    "name",
    ["1/riemann", "1/csp_forest", "1/p300", "1/states_linear", "10/p300_stacked"],
)
def test_stored_models_know_their_level(name):
    model = mindlark.load_model(FIXTURES / f"version_{name}.mlk")
    if model.task == "p300":
        live = mindlark.simulate_p300(4, channels=model.channels, session=5)
    else:
        live = mindlark.simulate_directions(1, block_s=4, channels=model.channels, session=5)
    assert_notes_only_other_levels(model, live)


@pytest.mark.parametrize(
    "options",
    [{"features": name} for name in ("spectra", "covariances", "waveforms")] + [{"sensors": "emg"}],
    ids=str,
)
def test_each_kind_of_feature_knows_its_level(options):
    options = {"sensors": "eeg", "window_s": 0.5, "switch": False} | options
    model = mindlark.train(directions(0), **options)
    assert notes(model, directions(1), 1) == []
    assert "stronger" in notes(model, directions(1), 20)[0]


def test_a_burst_of_artefacts_is_no_other_level():
    samples = session(2).eeg.samples.copy()
    samples[1600:2880] += np.random.default_rng(0).normal(0, 200, (1280, 8))
    assert notes(trained(), with_samples(session(2), samples), 1) == []


def test_run_prints_the_note_and_gives_it_in_json(tmp_path, cli):
    model, file = tmp_path / "m.mlk", tmp_path / "weak.xdf"
    mindlark.save_model(trained(), model)
    mindlark.write_xdf(crop(with_samples(session(2), session(2).eeg.samples / 5), 0, 25), file)
    result = cli("run", model, "--source", file, "--speed", "max", "--json")
    (note,) = filter(None, (json.loads(line).get("note") for line in result.stdout.splitlines()))
    assert "times weaker" in note and "times weaker" in result.stderr


def test_of_a_students_days_only_the_one_at_another_scale_is_noted(data_dir):
    runs = sorted((data_dir / "imagery_cyton/person4").iterdir())
    model = mindlark.train(runs[0], events="left,right", switch=False)
    noted = [run.stem for run in runs[1:] if notes(model, mindlark.read_recording(run), 1)]
    assert noted == ["run13", "run14"]
