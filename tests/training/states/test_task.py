from dataclasses import replace

import numpy as np
import pytest
from sklearn.model_selection import KFold

from mindlark.core.chunks import recording_events
from mindlark.core.errors import MindlarkError
from mindlark.core.recording import Marker, Recording, Stream, StreamInfo
from mindlark.decoding.decoder import open_decoder
from mindlark.live.loop import decode
from mindlark.training.api import evaluate, train
from mindlark.training.classifiers.fit import fit_classifier
from mindlark.training.options import TrainingOptions
from mindlark.training.states.data import build_table, people_of
from mindlark.training.states.folds import split_windows
from mindlark.virtual.person.recordings import simulate_directions

ELECTRODES = ("C3", "C4", "Fp1", "Fp2")


def directions(session=0, rounds=2):
    return simulate_directions(rounds, block_s=4, transition_s=1, session=session)


def blocks_of(streams, labels, block_s):
    markers = tuple(Marker(number * block_s, label) for number, label in enumerate(labels))
    events = {label: label for label in sorted(set(labels) - {"pause"})}
    return Recording(tuple(streams), markers, task="states", events=events)


def noise(duration_s, rate_hz=125, seed=0):
    samples = np.random.default_rng(seed).normal(0, 10, (duration_s * rate_hz, len(ELECTRODES)))
    return Stream(StreamInfo("eeg", rate_hz, ELECTRODES), samples)


def answers(decisions):
    return {item.time_s: list(item.probabilities.values()) for item in decisions}


@pytest.fixture(scope="module")
def model():
    return train(directions())


def test_five_simulated_classes_decode_live_on_another_day(model):
    recording = directions(session=1, rounds=1)
    decisions = list(decode(model, recording))
    right = [
        item.label == recording.events[marker.label]
        for marker in recording.markers
        for item in decisions
        if marker.label in recording.events and 1 <= item.time_s - marker.time_s <= 4
    ]
    assert len(model.classes) == 5
    assert model.score["above_chance"]
    assert np.mean(right) > 0.6


def test_evaluate_scores_what_run_decides(model):
    held = directions(session=1)
    table = build_table([held], TrainingOptions())
    labels = {item.time_s: item.label for item in decode(model, held)}
    right = np.array([labels[end_s] for end_s in table.end_s]) == np.take(
        table.classes, table.labels
    )
    live = np.mean([right[table.blocks == block].mean() for block in set(table.blocks)])
    assert evaluate([directions(), held]).folds[1]["accuracy"] == pytest.approx(live)


def test_chunk_size_changes_nothing_even_with_a_late_skewed_stream(model):
    recording = directions(session=1, rounds=1)
    *others, imu = recording.streams
    recording = replace(recording, streams=(*others, replace(imu, start_s=0.013, skew=1.002)))
    results = []
    for chunk_s in (0.004, 0.37, 1.0):
        decoder = open_decoder(model, recording.infos)
        events = recording_events(recording, chunk_s)
        results.append(answers(item for event in events for item in decoder.feed(event)))
    assert len(results[0]) > 200
    assert results[0] == results[1] == results[2]


def test_drifting_noise_fools_shuffled_windows_but_not_block_folds():
    shuffled, ours = [], []
    for seed in range(3):
        random = np.random.default_rng(seed)
        stream = noise(120, seed=seed)
        gain = np.exp(np.cumsum(random.normal(0, 0.02, stream.samples.shape), axis=0))
        stream = replace(stream, store=stream.samples * gain / gain.min(axis=0))
        recording = blocks_of([stream], [*random.permutation(list("abcd" * 3))], 10)
        table = build_table([recording], TrainingOptions())
        features, labels = table.matrix(), table.labels
        for fit, held in KFold(3, shuffle=True, random_state=0).split(features):
            fitted = fit_classifier("knn", features[fit], labels[fit], table.blocks[fit])
            shuffled.append(np.mean(fitted.predict_proba(features[held]).argmax(1) == labels[held]))
        ours.append(evaluate(recording, classifier="knn"))
    assert np.mean(shuffled) > 0.85
    assert np.mean([score.accuracy for score in ours]) < 0.4
    assert not any(score.above_chance for score in ours)
    assert {score.trials for score in ours} <= set(range(8, 13))


def test_one_block_a_class_is_fitted_but_never_scored():
    recording = blocks_of([noise(12)], "aabb", 3)
    with pytest.raises(MindlarkError, match="only one block of a, b"):
        evaluate(recording)
    unscored = train(recording)
    assert unscored.score is None
    assert "drift" in unscored.settings["unscored"]


def test_windows_stay_inside_blocks():
    recording = blocks_of([noise(12)], ["a", "pause", "b"], 3)
    recording = replace(recording, markers=(*recording.markers[:2], Marker(6, "b", 2)))
    table = build_table([recording], TrainingOptions())
    spans = [
        (min(ends) - 1, max(ends)) for i in (0, 1) for ends in [table.end_s[table.labels == i]]
    ]
    assert spans == [(0, 3), (6, 8)]


def test_overlapping_epochs_share_no_sample_across_a_fold():
    table = build_table([blocks_of([noise(22)], "ab" * 10, 1)], TrainingOptions(epoch="0,2"))
    for fold in split_windows(table)[1]:
        assert np.abs(table.end_s[fold.train, None] - table.end_s[fold.test]).min() == 2


def test_channels_marked_as_emg_are_remembered_and_run_at_another_rate():
    def clenching(rate_hz):
        stream = noise(24, rate_hz, seed=rate_hz)
        samples = stream.samples * np.sqrt(rate_hz / 250)
        samples[np.arange(len(samples)) // (3 * rate_hz) % 2 == 1, 2] *= 2
        hum = 500 * np.sin(2 * np.pi * 50 * np.arange(len(samples)) / rate_hz)
        return blocks_of([replace(stream, store=samples + hum[:, None])], "ab" * 4, 3)

    marked = train(clenching(250), emg="fp1", sensors="emg")
    assert [(part["features"], part["channels"]) for part in marked.settings["parts"]] == [
        ("amplitudes", ("Fp1",))
    ]
    labels = {item.time_s: item.label for item in decode(marked, clenching(500))}
    assert "".join(labels[end_s] for end_s in range(2, 24, 3)) == "ab" * 4
    with pytest.raises(MindlarkError, match="too slowly"):
        decode(marked, clenching(125))


def test_coded_facial_channels_give_shares_of_time_and_counters_are_ignored():
    codes = np.repeat([0.0, 2.0, 0.0, 8.0], 96) * (np.arange(384) % 4 == 0)
    info = StreamInfo("other", 32, ("FE.BlinkWink", "Counter"))
    stream = Stream(info, np.column_stack([codes, np.arange(384)]))
    table = build_table([blocks_of([stream], "abac", 3)], TrainingOptions())
    assert table.sensors == ("facial",)
    assert table.matrix()[table.labels == 1].mean(axis=0).tolist() == [0.75, 0.25, 0]


def test_the_expressions_in_an_emotivpro_export_are_the_facial_sensor(tmp_path):
    lines = ["Timestamp,EEG.Counter,EEG.AF3,MarkerValueInt,FE.LowerFaceAction,POW.AF3.Alpha"]
    for row, microvolts in enumerate(noise(12, 128).samples[:, 0]):
        block, place = divmod(row, 3 * 128)
        marker = "" if place else 1 + block % 2
        code = (1, 128)[block % 2] if row % 4 == 3 else ""
        lines.append(f"{1.7e9 + row / 128},{row % 128},{4200 + microvolts},{marker},{code},1")
    (tmp_path / "export.csv").write_text("\n".join(lines) + "\n")
    options = {"task": "states", "events": "1=still,2=smile", "classifier": "logistic"}
    assert evaluate(tmp_path / "export.csv", sensors="facial", **options).accuracy == 1


@pytest.mark.parametrize("features", ["bands", "spectra", "covariances"])
def test_eeg_features_find_a_rhythm(features):
    stream = noise(32)
    times_s = np.arange(len(stream)) / 125
    alpha = 15 * np.sin(2 * np.pi * 10 * times_s) * (times_s // 4 % 2)
    recording = blocks_of([replace(stream, store=stream.samples + alpha[:, None])], "ab" * 4, 4)
    assert evaluate(recording, features=features).accuracy > 0.95


def test_a_sensor_that_stops_makes_the_decoder_abstain(model):
    recording = directions(rounds=1)
    *others, imu = recording.streams
    stopped = replace(imu, store=imu.samples[: imu.index_at(5)])
    decisions = list(decode(model, replace(recording, streams=(*others, stopped))))
    assert {item.reason for item in decisions if item.time_s <= 5} == {None}
    assert {item.reason for item in decisions if item.time_s > 6} == {"imu samples lost"}


def test_a_damaged_list_of_sensors_is_refused(model):
    with pytest.raises(MindlarkError, match="damaged"):
        decode(replace(model, settings=model.settings | {"parts": [{}]}), directions(rounds=1))


def test_people_are_told_by_file_name_or_folder():
    assert people_of(["S001R04.edf", "S002R04.edf"]) == ["s001", "s002"]
    assert people_of(["ann/run1.csv", "bo/run1.csv"]) == ["ann", "bo"]


def test_one_persons_days_are_not_taken_for_people():
    assert people_of(["ann/day1/a.csv", "ann/day2/a.csv", "bo/a.csv"]) == ["ann", "ann", "bo"]
    days = ["person1_day1/a.csv", "person1_day2/a.csv", "person2_day1/a.csv"]
    assert people_of(days) == ["person1", "person1", "person2"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sensors": "imu"}, "no imu channels"),
        ({"sensors": "ecg"}, "no sensor 'ecg'"),
        ({"emg": "Oz"}, "no channel Oz"),
        ({"epoch": "2,1"}, "Cannot understand --epoch"),
        ({"epoch": "0,1", "window_s": 2}, "does not fit"),
        ({"epoch": "0,40"}, "epoch of 40 s"),
        ({"window_s": 5}, "no usable window"),
        ({"folds": "person"}, "more than one person"),
        ({"task": "imagery", "grid": True}, "--grid does not apply"),
    ],
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(MindlarkError, match=message):
        evaluate(blocks_of([noise(12)], "abab", 3), **options)


def test_real_gestures_train_and_run_with_no_eeg(cli, data_dir, tmp_path):
    *runs, held = sorted((data_dir / "gestures" / "person3").glob("*.csv"))
    flags = ("--events", "rock,paper,scissors", "--sensors", "emg")
    path = tmp_path / "gestures.mlk"
    score = cli("train", *runs, *flags, "--epoch", "0,1.9", "-o", path, "--json").json
    assert score["trials"] == 90
    assert score["accuracy"] > 0.85
    lines = cli("run", path, "--source", held, "--speed", "max", "--json").lines
    assert (lines[0]["time_s"], lines[0]["label"]) == (1.9, "scissors")
