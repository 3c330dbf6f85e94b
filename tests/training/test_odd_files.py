"""Training on files as people have them: one odd run among good ones, or one file a class."""

from dataclasses import replace

import numpy as np
import pytest

from mindlark import MindlarkError, compare, decode, evaluate, read_recording, train
from mindlark.core.recording import Recording, Stream, StreamInfo
from mindlark.training.imagery.task import trial_outcomes
from mindlark.training.runs import label_runs
from tests.decoding.examples import session, with_samples

MONTAGE = session(0).eeg.info.channels


def dead(recording, *names):
    samples = recording.eeg.samples.copy()
    samples[:, [MONTAGE.index(name) for name in names]] = 0
    return with_samples(recording, samples)


def renamed(recording, names):
    return with_samples(recording, recording.eeg.samples, channels=tuple(names))


def test_runs_are_left_out_before_the_motor_channels():
    other = renamed(session(3), ["Fp1", "Fp2", "C3", "O1", "C4", "O2", "P7", "P8"])
    model = train([other, session(0), dead(session(2), "C3"), session(1)])
    assert (model.channels, model.score["trials"]) == (MONTAGE, 20)
    montage, broken, orphans = model.score["notes"][:3]
    assert montage.startswith(f"{other.name} is left out") and "CP4, Pz are absent" in montage
    assert broken.startswith(f"{session(2).name} is left out") and "C3 is dead" in broken
    assert "have Fp1, Fp2, O1, O2, P7, P8" in orphans


def test_a_minor_channel_is_left_out_before_a_run_and_named():
    score = evaluate([session(0), session(1), renamed(session(2), [*MONTAGE[:-1], "Oz"])])
    assert score.trials == 30
    assert f"Channels that are not in {session(2).name} are left out: Pz." in score.notes
    assert any(note.endswith("are left out: Oz.") for note in score.notes)


def test_a_run_without_a_channel_that_was_asked_for_or_without_cues_is_left_out():
    lacking, unmarked = renamed(session(2), [*MONTAGE[:-1], "Oz"]), replace(session(3), markers=())
    files = [session(0), session(1), lacking, unmarked]
    score = evaluate(files, channels="C3,C4,Pz")
    assert score.trials == 20
    assert score.notes[0] == f"{unmarked.name} is left out: it has none of the class markers."
    assert "Pz is absent" in score.notes[1]
    comparison = compare(files, channels="C3,C4,Pz", pipeline="riemann", jobs=1, resume=False)
    assert score.notes[1] in comparison.notes
    with pytest.raises(MindlarkError, match="has no channel T7"):
        evaluate(files, channels="C3,T7")


def test_referenced_names_get_the_montage_and_its_prior():
    runs = [renamed(session(n), [f"EEG {name}-Ref" for name in MONTAGE]) for n in (0, 1)]
    model = train(runs)
    assert (model.channels, model.settings["prior"]) == (MONTAGE, "recommended")
    assert next(iter(decode(model, session(2)))).label is not None


def test_a_students_runs_with_two_montages_and_dead_channels(data_dir):
    model = train(sorted((data_dir / "imagery_cyton/person3").iterdir()), events="left,right")
    assert {"C3", "C4"} <= set(model.channels)
    notes = model.score["notes"]
    assert [note[:9] for note in notes[:3]] == ["run01.bdf", "run02.bdf", "run04.bdf"]
    first = read_recording(data_dir / "imagery_cyton/person3/run01.bdf")
    assert all(name in model.channels or name in notes[3] for name in first.eeg.info.channels)
    with_dead = read_recording(data_dir / "imagery_cyton/person3/run04.bdf")
    assert {decision.label for decision in decode(model, with_dead)} == {None}


def test_quiet_bipolar_channels_get_answers(data_dir):
    days = sorted((data_dir / "imagery_graz/person7").iterdir())
    model = train(days[0], events="left,right")
    (run,) = label_runs([read_recording(days[3])], "left,right")[1]
    assert all(outcome.probabilities for outcome in trial_outcomes(model, run))


def unmarked(name, seed):
    rng, times_s = np.random.default_rng(seed), np.arange(1536)[:, None] / 256
    alpha_uv = 20 * np.sin(2 * np.pi * 10 * times_s) * ("relaxed" in name.lower())
    stream = Stream(StreamInfo("eeg", 256, ("O1", "O2")), rng.normal(0, 5, (1536, 2)) + alpha_uv)
    return Recording((stream,), name=name)


def files(*names):
    return [unmarked(name, seed) for seed, name in enumerate(names)]


def test_each_file_is_one_block_of_the_class_in_its_name():
    names = ("annRelaxed1.csv", "relaxed/2.csv", "focused-1.csv", "relaxed day/FOCUSED.csv")
    recordings = files(*names[:3], "FOCUSED.csv")
    recordings[3] = replace(recordings[3], name=names[3])
    model = train(recordings, file_classes="relaxed,focused")
    assert (model.task, model.classes) == ("states", ("relaxed", "focused"))
    assert (model.score["trials"], model.score["method"]) == (4, "leave one file out")
    assert model.score["accuracy"] > 0.95


def test_one_file_a_class_gives_a_model_with_no_score():
    model = train(files("unrelaxed.csv", "relaxed.csv"), file_classes=["relaxed", "unrelaxed"])
    assert (model.score, "to learn from" in model.settings["unscored"]) == (None, True)


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (("relaxed", "focused", "other"), {}, "other holds none of relaxed, focused"),
        (("relaxed", "focused then relaxed"), {}, "holds relaxed and focused"),
        (("relaxed 1", "relaxed 2"), {}, "No file's name holds focused"),
        (("relaxed", "focused"), {"task": "imagery"}, "Leave out --task"),
        (("relaxed", "focused"), {"events": "1=a,2=b"}, "cannot be combined"),
        (("relaxed", "focused"), {"file_classes": None}, "with --file-classes"),
    ],
)
def test_doubt_about_a_files_class_is_refused(names, options, message):
    with pytest.raises(MindlarkError, match=message):
        train(files(*names), **{"file_classes": "relaxed,focused"} | options)
