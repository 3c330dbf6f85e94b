from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import mindlark
from mindlark import Marker
from mindlark.training.rest import Rest, at_rest, find_rests
from mindlark.training.runs import Run, Trial, label_runs
from mindlark.training.switch_score import Replay, switch_figures
from tests.decoding.commands import commands
from tests.decoding.examples import session, trained, write_edf

EVENTS = "T1=left,T2=right"


def physionet(data_dir, person, *numbers):
    return [data_dir / f"imagery/{person}/{person}R{number:02}.edf" for number in numbers]


@cache
def foreign(number):
    return replace(mindlark.simulate_imagery(12, session=number, rests=True), task=None)


def test_the_five_figures_of_a_run_worked_by_hand():
    # A command a second. The trials last 3 s, and each is followed by 7 s under a rest marker.
    told = "..LL......" "..R.L..R.." "LL......LL" "R...R....." ".........."  # fmt: skip
    trials = tuple(Trial(10 * number, 0, 3) for number in range(5))
    rests = tuple(Rest(10 * number + 3, 10 * number + 10, 10 * number + 3) for number in range(5))
    numbers = np.array([".LR".index(letter) - 1 for letter in told])
    replay = Replay(Run(session(0), trials, rests), np.arange(50.0), numbers, 1.0)
    assert [replay.outcome(trial)[0] for trial in trials] == [
        "hit",
        "wrong",
        "hit",
        "missed",
        "missed",
    ]
    assert switch_figures([replay]) == pytest.approx(
        {"hits": 0.4, "wrong": 0.2, "delay_s": 1.5, "rest_lit": 3 / 20, "false_per_minute": 6}
    )


@pytest.mark.parametrize("pipeline", ["riemann", "csp"])
def test_the_score_is_what_the_live_decoder_does(pipeline):
    recordings = [mindlark.simulate_imagery(10, session=n, rests=True) for n in range(2)]
    whole = mindlark.train(recordings, pipeline=pipeline)
    others = [mindlark.train(other, pipeline=pipeline) for other in recordings[::-1]]
    for name, form in {"host": lambda model: model, "board": mindlark.board_model}.items():
        replays = [
            Replay(run, *commands(form(other), run.recording), 0.1)
            for run, other in zip(label_runs(recordings, None)[1], others, strict=True)
        ]
        scored = form(whole).score["switch"]
        assert scored == pytest.approx(switch_figures(replays)), name
        assert scored["hits"] > 0, name


def test_a_good_user_is_told_so_and_one_at_chance_is_too(cli, data_dir):
    flags = ("--events", EVENTS, "--rest", "T0")
    good = cli("evaluate", *physionet(data_dir, "S007", 4, 8, 12), *flags, "--json").json
    assert good["switch"]["hits"] >= 0.75 and good["switch"]["rest_lit"] <= 0.1
    assert good["verdict"].endswith("This person can use it as a switch.")
    weak = cli("evaluate", *physionet(data_dir, "S018", 4, 8, 12), *flags).stdout
    assert "cannot use it as a switch" in " ".join(weak.split())
    assert "3 (chosen)" in weak


def test_the_prior_s_switch_leaves_the_person_out_and_stays_dark(data_dir):
    cued, quiet = map(mindlark.read_recording, physionet(data_dir, "S001", 4, 1))
    unseen, whole = mindlark.load_prior(unseen=[cued]), mindlark.load_prior()
    assert not np.allclose(unseen.arrays["switch_weights"], whole.arrays["switch_weights"])
    assert np.mean(commands(unseen, quiet)[1] >= 0) <= 0.1
    assert np.mean(commands(mindlark.without_switch(unseen), quiet)[1] >= 0) > 0.4


def test_many_channels_do_not_fool_the_threshold(data_dir):
    """A 2 s window of 32 channels is rank-deficient, and the weights fit its noise closely."""
    recordings = list(map(mindlark.read_recording, physionet(data_dir, "S007", 4, 8)))
    channels = recordings[0].eeg.info.channels[:32]
    figures = mindlark.evaluate(recordings, events=EVENTS, rest="T0", channels=channels).switch
    assert figures["hits"] >= 0.4 and figures["rest_lit"] <= 0.15


def test_a_quiet_file_may_join_the_cued_ones(data_dir):
    files = physionet(data_dir, "S004", 4, 8, 1)
    scores = [mindlark.evaluate(used, events=EVENTS, rest="T0") for used in (files[:2], files)]
    assert scores[0].trials == scores[1].trials
    assert scores[1].details["switch_rest_s"] > scores[0].details["switch_rest_s"] + 50


def test_an_old_calibration_needs_no_flag_and_says_how_little_rest_it_has():
    assert {marker.label for marker in session(0).markers} == {"left", "right"}
    assert trained().score["switch"]["hits"] > 0.3
    assert any("s of rest could be scored" in note for note in trained().score["notes"])


def test_with_no_rest_train_says_what_will_happen_and_the_cure(cli, tmp_path):
    path, model = write_edf(foreign(0), tmp_path / "run.edf"), tmp_path / "model.mlk"
    flags = (path, "--events", "left,right", "-o", model, "--json")
    done = cli("train", *flags)
    assert done.json["switch"] is None
    assert "will light at rest" in done.stderr and "--rest rest" in done.stderr
    assert "light at rest" not in cli("train", *flags, "--no-switch").stderr
    # These markers have no durations.
    done = cli("train", *flags, "--rest", "rest,quiet", "--sensitivity", 2)
    assert done.json["switch"] == done.json["switch_levels"][1]
    assert done.json["board"]["switch_sensitivity"] == 2


def test_a_scrap_of_rest_gives_no_switch():
    cues = [cue for cue in foreign(0).markers if cue.label in ("left", "right")]
    scrap = replace(foreign(0), markers=(Marker(0, "idle", 3.2), *cues))
    score = mindlark.evaluate(scrap, events="left,right", rest="idle")
    assert score.switch is None
    assert any("too little rest" in note for note in score.notes)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rest": "T9"}, "no marker T9 for --rest.*rest \\(3\\)"),
        ({"rest": "left"}, "both as a class and as rest"),
        ({"rest": "rest", "sensitivity": 0}, "no sensitivity 0"),
        ({"sensitivity": 2}, "has no switch"),
        ({"rest": "rest", "task": "p300"}, "--rest does not apply"),
        ({"events": "left,right,rest"}, "Rest goes in --rest"),
    ],
)
def test_mistakes_get_a_remedy(options, words):
    with pytest.raises(mindlark.MindlarkError, match=words):
        mindlark.evaluate(foreign(0), **{"events": "left,right"} | options)


def test_in_our_recordings_a_break_a_cut_cue_and_a_brief_move_are_not_rest():
    markers = (
        Marker(4, "left", 4),
        Marker(60, "cue/right"),  # cut short
        Marker(66, "right", 4),
        Marker(70, "none", 10),
        Marker(80, "both", 1),
        Marker(81, "none", 9),
    )
    rests = find_rests(replace(session(0), markers=markers), [(4, 8), (66, 70)], ())
    times_s = np.arange(100.0)
    assert times_s[at_rest(rests, times_s, after_s=3)].tolist() == [
        *range(4),
        *range(73, 80),
        *range(84, 90),
    ]


def test_swapping_the_classes_swaps_nothing_else():
    figures = [
        mindlark.evaluate([session(0), session(1)], events=events).switch
        for events in ("left,right", "right,left")
    ]
    assert figures[0] == pytest.approx(figures[1])
