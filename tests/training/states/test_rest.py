"""Rest and the switch of the states task."""

import json
import re
import zipfile
from dataclasses import replace
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest

import mindlark
from mindlark import Marker, MindlarkError, Recording, Stream, StreamInfo
from mindlark.decoding.decision import Decision
from mindlark.decoding.switch import SENSITIVITIES, CommandStage, command_names
from mindlark.live.led_trials import through_receiver
from mindlark.live.model_choice import model_notes
from mindlark.training.states import switch
from mindlark.training.states.task import StatesTask
from mindlark.training.switch_score import NO_COMMAND

RATE_HZ, BLOCK_S = 125, 6
RHYTHMS_HZ = {"a": 6, "b": 10, "c": 16}


@cache
def session(seed=0, gap_s=None):
    """Three rounds of doing nothing and of each rhythm. The signal is lost over `gap_s`."""
    labels = ["Calm", "a", "b", "Calm", "c"] * 3
    times_s = np.arange(len(labels) * BLOCK_S * RATE_HZ) / RATE_HZ
    rhythm_hz = np.repeat([RHYTHMS_HZ.get(label, 0) for label in labels], BLOCK_S * RATE_HZ)
    samples = np.random.default_rng(seed).normal(0, 10, (len(times_s), 2))
    samples += 8 * np.sin(2 * np.pi * rhythm_hz * times_s)[:, None]
    if gap_s:
        samples[(times_s >= gap_s[0]) & (times_s < gap_s[1])] = np.nan
    markers = tuple(Marker(number * BLOCK_S, label) for number, label in enumerate(labels))
    stream = Stream(StreamInfo("eeg", RATE_HZ, ("C3", "C4")), samples)
    return Recording((stream,), markers, name=f"run{seed}", task="states")


@cache
def trained(**options):
    return mindlark.train(session(), **{"events": "a,b,c", "rest": "Calm"} | options)


def late_in_blocks(decisions):
    return [made for made in decisions if round(made.time_s, 1) % BLOCK_S == BLOCK_S - 1]


def first_round(model):
    return [made.command for made in late_in_blocks(mindlark.decode(model, session(1)))[:5]]


def scored_with_replays(recordings, **options):
    """The score, and each held-out file's replays at every sensitivity."""
    found, replays = [], switch.held_out_replays
    with patch.object(switch, "held_out_replays", lambda *a: found.extend(replays(*a)) or found):
        return mindlark.evaluate(recordings, **options), found


def assert_replays_are_live(model, replays):
    numbers = {None: NO_COMMAND} | {name: at for at, name in enumerate(command_names(model))}
    for level, replay in zip(SENSITIVITIES, replays, strict=True):
        unmarked = replace(replay.run.recording, markers=())
        live = list(mindlark.decode(mindlark.with_sensitivity(model, level), unmarked))
        early = len(replay.commands) - len(live)  # a network's replay starts before its window
        assert replay.commands.tolist() == [NO_COMMAND] * early + [numbers[d.command] for d in live]
        assert replay.times_s[early:] == pytest.approx([made.time_s for made in live])
        assert replay.step_s == pytest.approx(live[1].time_s - live[0].time_s)
    assert set(replays[-1].commands) == set(numbers.values())


@pytest.mark.parametrize("classifier", ["lda", "tree", "svm"])
def test_every_class_but_rest_is_a_command(classifier, tmp_path):
    mindlark.save_model(trained(classifier=classifier), tmp_path / "model.mlk")
    model = mindlark.load_model(tmp_path / "model.mlk")
    assert model.classes == ("a", "b", "c", "rest")
    assert first_round(model) == [None, "a", "b", None, "c"]
    assert list(next(iter(mindlark.decode(model, session(1)))).intent) == ["a", "b", "c"]
    assert model.score["switch"]["hits"] >= 0.8 and model.score["switch"]["rest_lit"] < 0.05
    assert model_notes(model) == []


@pytest.mark.parametrize("name", ["rest", "Baseline", "IDLE", "none", "neutral"])
def test_a_class_whose_name_means_rest_needs_no_flag(name):
    model = trained(events=f"Calm={name},a,b,c", rest=None)
    assert model.classes == (name, "a", "b", "c")
    assert command_names(model) == ("a", "b", "c")


def test_rest_may_name_one_of_a_file_s_own_classes():
    own = replace(session(), events={"Calm": "relaxed", "a": "focused"})
    model = mindlark.train(own, rest="Calm")
    assert (model.classes, command_names(model)) == (("relaxed", "focused"), ("focused",))


def test_one_command_and_rest_are_enough():
    model = trained(events="b")
    assert command_names(model) == ("b",)
    quiet, _, asked, quiet_again, _ = first_round(model)
    assert (quiet, asked, quiet_again) == (None, "b", None)


def test_with_no_rest_every_class_is_a_command_and_a_note_says_what_that_costs():
    model = trained(rest=None)
    assert {"a", "b", "c"} <= set(first_round(model))
    assert "command something while you do nothing" in model_notes(model)[0]
    assert list(model.score["notes"]) == model_notes(model)
    assert model.score["switch"]["rest_lit"] is None
    assert model.score["switch_usable"] == "partly"


def test_the_switch_changes_nothing_but_the_commands():
    switched, plain = (trained(events="Calm=rest,a,b", rest=None, switch=s) for s in (True, False))
    for key in ("classes", "accuracy", "confusion", "interval"):
        assert switched.score[key] == plain.score[key]
    with_it, without, stripped = (
        list(mindlark.decode(model, session(1)))
        for model in (switched, plain, mindlark.without_switch(switched))
    )
    assert [replace(made, command=None, intent=None) for made in with_it] == [
        replace(made, command=None) for made in without
    ]
    assert stripped == without
    assert {made.command for made in without} == {None, "rest", "a"}
    assert plain.score["switch"] is None


def test_the_leds_go_to_the_first_two_commands():
    model = trained(events="Calm=rest,a,b,c", rest=None)
    decisions = late_in_blocks(mindlark.decode(model, session(1)))[:5]
    with mindlark.VirtualReceiver() as receiver:
        lit = [(leds.left, leds.right) for _, leds in through_receiver(decisions, receiver)]
    assert lit == [(False, False), (True, False), (False, True), (False, False), (False, False)]


@pytest.mark.parametrize("classifier", ["lda", "tree"])
def test_a_held_out_file_is_replayed_as_the_live_decoder_commands(classifier):
    options = {"events": "a,b,c", "rest": "Calm", "classifier": classifier}
    _, replays = scored_with_replays([session(), session(1, gap_s=(9, 9.5))], **options)
    assert_replays_are_live(trained(classifier=classifier), replays[1])


@pytest.mark.networks
def test_a_network_has_the_same_switch(tmp_path):
    options = {"events": "a,b,c", "rest": "Calm", "pipeline": "cnn"}
    _, replays = scored_with_replays([session(), session(1, gap_s=(9, 9.5))], **options)
    model = mindlark.train(session(), **options)
    assert_replays_are_live(model, replays[1])
    mindlark.save_model(model, tmp_path / "base.mlk")
    adapting = {"base": tmp_path / "base.mlk", "events": "c,b,a", "rest": "Calm"}
    adapted = mindlark.train(session(2), sensitivity=4, **adapting)
    assert first_round(adapted) == [None, "a", "b", None, "c"]
    assert adapted.score["switch"]["hits"] >= 0.8
    assert command_names(mindlark.train(session(2), switch=False, **adapting)) == ("a", "b")


def test_in_one_file_each_block_is_scored_once_by_a_model_that_never_saw_it():
    fitted_s, fit = [], StatesTask._fit

    def spy(task, rows):
        fitted_s.append(task._table.end_s[rows])
        return fit(task, rows)

    with patch.object(StatesTask, "_fit", spy):
        score, replays = scored_with_replays(session(), events="a,b,c", rest="Calm")
    runs = [levels[0].run for levels in replays]
    cued_s = [marker.time_s for marker in session().markers if marker.label != "Calm"]
    assert sorted(trial.time_s for run in runs for trial in run.trials) == cued_s
    assert score.details["switch_rest_s"] == pytest.approx(5 + 5 * 3)
    for run, ends_s in zip(runs, fitted_s, strict=True):
        spans = [(t.time_s, t.end_s) for t in run.trials] + [
            (r.start_s, r.stop_s) for r in run.rests
        ]
        assert not any(((ends_s > start) & (ends_s - 1 < stop)).any() for start, stop in spans)


def test_a_block_with_no_signal_is_a_miss():
    score = mindlark.evaluate(session(gap_s=(6, 12)), events="a,b,c", rest="Calm")
    assert score.switch["hits"] == pytest.approx(8 / 9)


def test_after_a_silence_a_command_must_be_earned_again():
    stage, sure = CommandStage(trained()), {"a": 1.0, "b": 0.0, "c": 0.0, "rest": 0.0}
    before, after = (
        [stage(Decision(start_s + hop / 10, "a", sure)).command for hop in range(20)]
        for start_s in (0, 10)
    )
    assert before == after == [None] * 8 + ["a"] * 12


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ("Calm=rest,a", "rest will light an LED.*Train it again"),
        ("a,b,c", "c can never be a command.*Train it again"),
        ("Calm=rest,a,b", "rest will light an LED.*b can never be a command"),
    ],
)
def test_run_warns_of_a_model_with_no_switch(events, words, cli, tmp_path):
    mindlark.save_model(trained(events=events, rest=None, switch=False), tmp_path / "old.mlk")
    mindlark.write_xdf(session(1), tmp_path / "run.xdf")
    flags = ("--source", tmp_path / "run.xdf", "--speed", "max", "--duration", 2, "--json")
    assert re.search(words, cli("run", tmp_path / "old.mlk", *flags).stderr)


def test_classes_that_all_mean_rest_still_train():
    model = trained(events="Calm=idle,a=neutral", rest=None)
    assert model.score["switch"] is None
    assert "rename" in model_notes(model)[0]


def test_only_a_file_that_older_releases_would_misread_is_of_version_2(tmp_path):
    for model, version in ((trained(), 2), (mindlark.without_switch(trained()), 1)):
        mindlark.save_model(model, tmp_path / "model.mlk")
        with zipfile.ZipFile(tmp_path / "model.mlk") as archive:
            assert json.loads(archive.read("model.json"))["version"] == version


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rest": "T0"}, "no marker T0 for --rest.*Calm"),
        ({"rest": "a"}, "both as a class and as rest"),
        ({"events": "a,z"}, "no marker z"),
        ({"events": "a", "rest": None}, "only one class"),
        ({"sensitivity": 6}, "no sensitivity 6"),
        ({"sensitivity": 2, "switch": False}, "has no switch"),
    ],
)
def test_mistakes_get_a_remedy(options, words):
    with pytest.raises(MindlarkError, match=words):
        trained(**options)


def test_real_clenches_are_told_from_rest(data_dir):
    files = sorted((data_dir / "clench").glob("cyton_cued*"))
    figures = mindlark.evaluate(files, task="states", events="clench", rest="rest").switch
    assert figures["hits"] >= 0.9 and figures["false_per_minute"] <= 1
