"""Scoring cued clenches, and tuning the level."""

from dataclasses import replace

import numpy as np
import pytest

import mindlark
from mindlark.core.cropping import crop
from tests.decoding.clench.signals import hits, with_samples


@pytest.fixture(scope="module")
def muse(data_dir):
    return mindlark.read_recording(data_dir / "clench/muse_clips.bdf")


def weakened(recording, start_s, stop_s):
    """A real person's clenches, nearer to the noise."""
    part = crop(recording, start_s, stop_s)
    noise = np.random.default_rng(start_s).normal(0, 18, part.eeg.samples.shape)
    return with_samples(part, part.eeg.samples + noise)


def test_files_of_several_headsets_are_scored_together_with_no_flag(cli, data_dir):
    files = [data_dir / "clench" / name for name in ("cyton_cued1.bdf", "muse_clips.bdf")]
    score = cli("evaluate", *files, "--json").json
    assert score["confusion"][0] == [68, 0] and score["classes"] == ["clench", "rest"]
    assert score["switch"]["hits"] == 1 and score["again"] == 0 and not score["tuned"]
    assert score["switch_usable"] == "yes" and score["switch_rest_s"] > 100


def test_a_weak_clench_is_tuned_for_and_that_holds_on_later_clenches(muse, tmp_path):
    cued, later = weakened(muse, 145, 185), weakened(muse, 185, 225)
    model = mindlark.train(cued, task="clench")
    mindlark.save_model(model, tmp_path / "weak.mlk")
    assert model.pipeline == "tuned" and "weak clench" in model.score["notes"][0]
    untuned = mindlark.evaluate(cued, task="clench", pipeline="untuned")
    assert model.score["switch"]["hits"] > untuned.switch["hits"]
    assert hits(later, mindlark.load_model(tmp_path / "weak.mlk")) > hits(later) + 0.2


def test_a_strong_clench_is_tuned_for_if_weaker_bursts_fire_at_rest():
    cued = mindlark.simulate_clenches(21)
    rng, eeg = np.random.default_rng(0), cued.eeg.samples.copy()
    for cue in cued.markers:
        start, size = round(250 * (cue.time_s + (0.3 if cue.label == "clench" else 4))), 100
        eeg[start : start + size] += rng.normal(0, 600 if cue.label == "clench" else 55, (size, 8))
    cued = with_samples(cued, eeg)
    tuned, untuned = (mindlark.evaluate(cued, pipeline=name) for name in ("auto", "untuned"))
    assert tuned.details["tuned"] and tuned.switch["hits"] == 1
    assert tuned.switch["false_per_minute"] < untuned.switch["false_per_minute"]


def test_a_held_out_file_has_no_say_in_its_own_level(muse):
    weak, usual = weakened(muse, 145, 225), crop(muse, 70, 145)
    usual = replace(with_samples(usual, usual.eeg.samples), name="usual")
    folds = [
        mindlark.evaluate([replace(weak, name="weak"), usual], pipeline=name).folds[0]
        for name in ("auto", "untuned")
    ]
    assert folds[0] == folds[1] and folds[0]["accuracy"] < 0.9


def test_cues_that_nobody_followed_are_not_above_chance(muse):
    cues = tuple(mindlark.Marker(at_s, "7") for at_s in range(4, 70, 6))
    score = mindlark.evaluate(replace(crop(muse, 0, 72), markers=cues), task="clench", events="7")
    assert not score.above_chance and score.details["switch_usable"] == "no"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--events", "clench,blink"), "one class"),
        (("--events", "bite"), "no marker bite"),
        (("--classifier", "lda"), "Leave them out"),
        (("--window", 1), "Leave --window out"),
        (("--channels", "Cz"), "no channel Cz"),
    ],
)
def test_a_mistake_is_named(cli, data_dir, flags, words):
    path = data_dir / "clench/muse_clips.bdf"
    assert words in cli("evaluate", path, "--task", "clench", *flags).error


def test_train_and_run_from_the_command_line(cli, tmp_path):
    mindlark.write_xdf(mindlark.simulate_clenches(7), tmp_path / "check.xdf")
    assert "muscle, not brain" in " ".join(
        cli("train", tmp_path / "check.xdf", "-o", tmp_path / "jaw.mlk").stdout.split()
    )
    flags = ("--source", "sim", "--speed", "max", "--duration", 12, "--json")
    lines = cli("run", tmp_path / "jaw.mlk", *flags).lines
    assert {line["command"] for line in lines} == {None, "clench"}


def test_compare_points_to_evaluate(cli, data_dir):
    path = data_dir / "clench/muse_clips.bdf"
    assert "mindlark evaluate" in cli("compare", path, "--task", "clench").error


def test_a_model_has_its_first_file_s_channels_and_is_no_prior(data_dir, tmp_path):
    files = [data_dir / "clench" / name for name in ("cyton_cued1.bdf", "muse_clips.bdf")]
    model = mindlark.train(files, pipeline="untuned")
    assert model.channels == mindlark.read_recording(files[0]).eeg.info.channels
    mindlark.save_model(model, tmp_path / "jaw.mlk")
    with pytest.raises(mindlark.MindlarkError, match="not a prior"):
        mindlark.load_prior(tmp_path / "jaw.mlk")
