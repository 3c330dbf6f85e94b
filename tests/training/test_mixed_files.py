"""Calibrations, Catch rounds and foreign files together, and the file that spoils them."""

from dataclasses import replace
from itertools import permutations

import pytest

import mindlark
from mindlark import Marker, MindlarkError, compare, evaluate, train
from mindlark.core.cropping import crop
from mindlark.tasks.catch.game import HOLD_EVENTS, stretch_markers
from mindlark.training.api import why_not_trainable
from tests.decoding.examples import session

QUICK = {"switch": False, "prior": "none"}


def catch_round(number, holds=10):
    """After each hold the other key is tapped, which is no trial."""
    cues = [cue for cue in session(number).markers if cue.label in ("left", "right")]
    presses = [replace(cue, duration_s=4 if n < holds else 1) for n, cue in enumerate(cues)]
    presses += [Marker(c.time_s + 4, "left" if c.label == "right" else "right", 1) for c in cues]
    markers = sorted((m for one in presses for m in stretch_markers(one)), key=lambda m: m.time_s)
    return replace(session(number), markers=tuple(markers), events=HOLD_EVENTS, name="catch.xdf")


def foreign(recording, **codes):
    markers = [replace(m, label=codes[m.label]) for m in recording.markers if m.label in codes]
    return replace(recording, markers=tuple(markers), events={}, task=None, name="other.edf")


def one_cue(number):
    return replace(session(number), markers=session(number).markers[:1], name="stopped.xdf")


@pytest.mark.parametrize("order", [1, -1])
def test_a_calibration_and_a_catch_round_train_as_two_calibrations_do(order, tmp_path, cli):
    files = [session(0), catch_round(1)][::order]
    expected = evaluate([session(0), session(1)][::order], **QUICK)
    score = evaluate(files, **QUICK)
    assert (score.trials, score.auc) == (20, expected.auc)
    assert len(compare(files, pipeline="riemann", jobs=1, resume=False).results) == 1
    paths = [tmp_path / f"{n}.xdf" for n in range(2)]
    for recording, path in zip(files, paths, strict=True):
        mindlark.write_xdf(recording, path)
    assert cli("train", *paths, "-o", tmp_path / "m.mlk").exit_code == 0
    assert mindlark.load_model(tmp_path / "m.mlk").score["trials"] == 20


@pytest.mark.parametrize(
    ("codes", "events", "classes"),
    [
        (("T1", "T2"), "T2=Right hand,T1=Left hand", ("Right hand", "Left hand")),
        (("left", "right"), "left=a,right=b", ("a", "b")),
        (("left", "right"), None, ("left", "right")),
    ],
)
def test_our_files_keep_their_markers_beside_a_foreign_one(codes, events, classes):
    other = foreign(session(2), left=codes[0], right=codes[1])
    expected = evaluate([session(n) for n in range(3)], **QUICK).auc
    for files in list(permutations([session(0), catch_round(1), other]))[::2]:
        score = evaluate(files, events=events, **QUICK)
        assert (score.trials, score.classes) == (30, classes)
        assert score.auc == pytest.approx(expected)


def test_taps_are_trials_only_if_asked_for_in_rounds_alone():
    assert evaluate([catch_round(0), catch_round(1)], events="left,right", **QUICK).trials > 25
    for events in ("left,right", "left hold=left,right hold=right"):
        assert evaluate([session(0), catch_round(1)], events=events, **QUICK).trials == 20


def test_a_slip_or_another_movement_in_a_foreign_file_s_events_shows():
    files = [session(0), session(1), foreign(session(2), left="T1", right="T2")]
    with pytest.raises(MindlarkError, match="There is no marker T3"):
        evaluate(files, events="T1=left,T3=right")
    with pytest.raises(MindlarkError, match="the names that it has for them"):
        evaluate(files[1:], events="T1=a,T2=b")
    notes = evaluate(files, events="T1=left_foot,T2=right_foot", **QUICK).notes
    assert sum("left trials are taken as left_foot" in note for note in notes) == 2


def test_the_task_is_that_of_most_files_and_a_round_joins_a_file_of_left_and_right():
    assert evaluate([mindlark.simulate_p300(1), session(0), session(1)], **QUICK).trials == 20
    files = [catch_round(0), foreign(session(1), left="left", right="right")]
    assert evaluate(files, **QUICK).trials == 20


def test_our_file_gives_its_task_also_after_a_foreign_one():
    ours, theirs = (mindlark.simulate_p300(2, session=n) for n in range(2))
    other = foreign(theirs, nontarget="1", target="2")
    model = train([other, ours], events="1=nontarget,2=target")
    assert (model.task, model.score["trials"]) == ("p300", evaluate([theirs, ours]).trials)


def test_a_check_of_lights_joins_a_foreign_file_only_of_the_same_lights():
    ours, theirs = (mindlark.simulate_ssvep(4, session=n) for n in range(2))
    files = [foreign(theirs, **{"13": "1", "17": "2"}), ours]
    assert evaluate(files, events="1=left,2=right", frequencies="left=13,right=17").trials == 8
    assert evaluate(files, events="1=left,2=right", frequencies="left=10,right=12").trials == 4


@pytest.mark.parametrize("odd", [one_cue(1), catch_round(1, holds=0)], ids=lambda odd: odd.name)
@pytest.mark.parametrize("order", [1, -1])
def test_the_file_that_spoils_a_training_is_named(odd, order):
    files = [session(0), odd][::order]
    for work in (train, evaluate, compare):
        with pytest.raises(MindlarkError) as raised:
            work(files)
        assert raised.value.remedy.endswith(f"so leave out {odd.name}.")
        assert "Record" not in raised.value.remedy
        assert str(why_not_trainable(files)) == str(raised.value)


def test_a_stopped_round_of_directions_is_named_as_why_there_is_no_score():
    whole, other = (mindlark.simulate_directions(2, block_s=3, session=n) for n in range(2))
    stopped = replace(crop(other, 0, other.markers[2].time_s), name="stopped.xdf")
    assert why_not_trainable([whole, stopped]) is None
    assert "leave out stopped.xdf" in train([whole, stopped]).settings["unscored"]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ([catch_round(0, holds=0)], "never held for the 3.5 s"),
        ([catch_round(0, holds=8)], "Too few trials to train and score"),
        ([one_cue(0), catch_round(1, holds=6)], "Record more"),
    ],
)
def test_too_few_trials_are_found_without_reading_a_sample(files, words):
    with pytest.raises(MindlarkError, match=words) as raised:
        train(files)
    assert "leave out" not in raised.value.remedy
    assert str(why_not_trainable(list(map(unreadable, files)))) == str(raised.value)


def test_enough_trials_are_no_reason_not_to_train():
    for files in ([session(0)], [catch_round(0)], [catch_round(0, 6), session(1)]):
        assert why_not_trainable(list(map(unreadable, files))) is None


def unreadable(recording):
    class LengthAlone:
        def __len__(self):
            return len(recording.eeg)

        def __getitem__(self, rows):
            raise AssertionError("samples were read")

    return replace(recording, streams=(replace(recording.eeg, store=LengthAlone()),))
