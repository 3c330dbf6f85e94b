from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import pytest

import mindlark
from mindlark.decoding.decision import Decision
from mindlark.decoding.imagery.intent import Intent
from mindlark.decoding.switch import REST_CLASSES, CommandStage, Switch, command_names
from mindlark.live.led_trials import through_receiver
from mindlark.training.switch_score import NO_COMMAND, Replay, switch_figures
from tests.decoding.commands import commands, rest_then_cues, starts_per_minute
from tests.decoding.examples import first_seconds, session, trained, with_samples

INTENTS = {".": (0.1, 0.1), "L": (0.9, 0.1), "l": (0.45, 0.1), "R": (0.1, 0.9), "?": None}


@cache
def calibrated():
    return mindlark.train([mindlark.simulate_imagery(20, session=n, rests=True) for n in range(3)])


@pytest.mark.parametrize(
    ("heard", "expected"),
    [
        ("LL.LL.lll", "........."),  # too brief, or too weak to start
        ("LLLll.l", "..LLL.."),  # but strong enough to hold
        ("LLRRR", "....R"),  # the dwell starts again with another class
        ("LLL?LLL", "..L...L"),  # no answer ends it, and the same class need not wait
        ("LLLRRRRRRR", "..L.....RR"),  # the other one must
    ],
)
def test_dwell_hysteresis_and_the_wait_to_turn(heard, expected):
    switch = Switch(on=0.5, off=0.4, dwell_windows=3, turn_windows=5)
    given = [switch.advance(INTENTS[letter]) for letter in heard]
    assert "".join({None: ".", 0: "L", 1: "R"}[one] for one in given) == expected


def test_any_number_of_classes_can_be_switched():
    switch = Switch(on=0.5, off=0.4)
    assert [switch.advance(one) for one in ([0, 0, 0, 0.6], [0.7, 0, 0, 0.45])] == [3, 3]


@pytest.mark.usefixtures("endless_hold")
@pytest.mark.parametrize("classes", [("left", "right"), ("rest", "Right", "left"), tuple("abc")])
def test_with_no_switch_the_command_is_what_the_receiver_shows(classes):
    seconds = [0.5, 0.4, 0.39, 0.44, 0.45, 0.42, 0.6, 0.61, 0.56, 0.55, 0.58, 0.9, 0.1, 0.5]
    shares = [(1 - second, second) for second in seconds]
    if len(classes) == 3:
        shares = np.random.default_rng(0).dirichlet([1, 1, 1], 40).tolist()
    command = CommandStage(replace(mindlark.without_switch(trained()), classes=classes))
    made = [
        command(Decision(number / 10, classes[0], dict(zip(classes, one, strict=True))))
        for number, one in enumerate(shares)
    ]
    left, right = ("left", "Right") if "rest" in classes else classes[:2]
    with mindlark.VirtualReceiver() as receiver:
        states = list(through_receiver(made, receiver))
    shown = [left if leds.left else right if leds.right else None for _, leds in states]
    assert [decision.command for decision in made] == shown
    assert set(shown) == {left, right, None}


def test_a_model_says_which_classes_can_be_commands():
    switched = replace(trained(), classes=("rest", "up", "down"))
    assert command_names(switched) == ("rest", "up", "down")
    assert command_names(mindlark.without_switch(switched)) == ("rest", "up")
    resting = replace(switched, settings=switched.settings | {REST_CLASSES: ["rest"]})
    assert command_names(resting) == ("up", "down")
    for damaged in ("rest", list(switched.classes)):
        with pytest.raises(mindlark.MindlarkError, match="damaged"):
            command_names(replace(switched, settings=switched.settings | {REST_CLASSES: damaged}))


def test_the_receiver_follows_a_switch_s_commands():
    with mindlark.VirtualReceiver() as receiver:
        states = list(through_receiver(mindlark.decode(trained(), session(2)), receiver))
    assert {decision.command for decision, _ in states} == {"left", "right", None}
    for decision, leds in states:
        assert (leds.left, leds.right) == (decision.command == "left", decision.command == "right")


def test_the_switch_changes_neither_label_nor_probabilities():
    plain = mindlark.train([session(0), session(1)], switch=False)
    pairs = zip(*(mindlark.decode(one, session(2)) for one in (trained(), plain)), strict=True)
    for switched, other in pairs:
        assert (switched.label, other.intent) == (other.label, None)
        assert switched.probabilities == pytest.approx(other.probabilities)


def test_a_lost_signal_ends_a_command():
    made = list(mindlark.decode(trained(), session(2)))
    lit_s = next(decision.time_s for decision in made if decision.command)
    samples = session(2).eeg.samples.copy()
    samples[round(lit_s * 160) :] = np.nan
    after = list(mindlark.decode(trained(), with_samples(session(2), samples)))
    assert [one.time_s for one in after if one.command] == [lit_s]


def test_half_an_hour_of_rest_changes_neither_the_false_rate_nor_the_hits():
    model, run = calibrated(), rest_then_cues(1800, 20)
    times_s, numbers = commands(model, run.recording)
    first, last = np.array_split(numbers[times_s < 1800], 2)
    assert starts_per_minute(last, model) <= 1.2 * starts_per_minute(first, model)
    assert np.mean(last != NO_COMMAND) <= 0.15
    after = switch_figures([Replay(run, times_s, numbers, 0.1)])
    assert after["hits"] >= model.score["switch"]["hits"] - 0.15


def test_a_higher_sensitivity_lights_more():
    lit = [
        np.mean(commands(mindlark.with_sensitivity(trained(), level), session(2))[1] != NO_COMMAND)
        for level in range(1, 6)
    ]
    assert lit == sorted(set(lit))


def test_a_held_effort_lasts_and_a_lasting_change_becomes_the_new_rest():
    intent = Intent()
    seen = [intent.advance(*scores)[1] > 0.5 for scores in [(0, 0)] * 600 + [(3, 3)] * 600]
    assert [(lit, len(list(run))) for lit, run in groupby(seen)] == [
        (False, 600),
        (True, 200),
        (False, 400),
    ]


def test_a_ringing_start_does_not_become_the_baseline():
    intent = Intent()
    ringing = [(-20 * 0.5**step, -20 * 0.5**step) for step in range(100)]
    assert max(max(intent.advance(*scores)) for scores in ringing) < 0.1


@pytest.mark.parametrize(
    ("settings", "arrays"),
    [
        ({"switch_sensitivity": 6}, {}),
        ({"switch_dwell_windows": 0}, {}),
        ({"switch_window_s": "2"}, {}),
        ({}, {"switch_thresholds": np.full((5, 2), 2.0)}),
        ({}, {"switch_weights": np.zeros((2, 3))}),
    ],
)
def test_a_damaged_switch_is_refused(settings, arrays):
    model = trained()
    damaged = replace(model, settings=model.settings | settings, arrays=model.arrays | arrays)
    with pytest.raises(mindlark.MindlarkError, match="damaged"):
        mindlark.decode(damaged, first_seconds(session(2), 4))


def test_the_recorder_s_form_takes_the_model_s_setting():
    levels = mindlark.board_model(trained()).score["switch_levels"]
    eager = mindlark.board_model(mindlark.with_sensitivity(trained(), 5))
    assert (eager.settings["switch_sensitivity"], eager.score["switch"]) == (5, levels[4])
    plain = mindlark.board_model(mindlark.without_switch(trained()))
    assert plain.score["switch"] is next(mindlark.decode(plain, session(2))).intent is None
