"""Markers from a file beside the recording, or from the one that --markers names."""

from datetime import UTC, datetime

import mne
import numpy as np
import pytest

from mindlark import MindlarkError, read_recording
from tests.formats.samples import eeg_uv, marks, save_edf
from tests.formats.xdf import files

EEG = eeg_uv(2500, 2)
CUES = [(1.0, "left"), (5.5, "right")]


@pytest.fixture
def edf(tmp_path):
    return save_edf(tmp_path / "sub-01_task-mi_eeg.edf", {"C3": EEG[:, 0], "C4": EEG[:, 1]})


def with_markers(path, text, encoding="utf-8"):
    (path.parent / "cues.txt").write_bytes(text.encode(encoding))
    return read_recording(path, markers=path.parent / "cues.txt")


def test_bids_events_are_found(edf):
    rows = "onset\tduration\ttrial_type\tvalue\n1.0\t3\tleft\t1\n5.5\tn/a\tn/a\t7\n99\t0\tlate\t2\n"
    edf.with_name("sub-01_task-mi_events.tsv").write_text(rows)
    recording = read_recording(edf)
    assert [(m.time_s, m.label, m.duration_s) for m in recording.markers] == [
        (1, "left", 3),
        (5.5, "7", 0),
    ]
    assert recording.notes == (
        "Markers outside the recording were dropped: 1.",
        "Markers were read from sub-01_task-mi_events.tsv.",
    )
    assert marks(with_markers(edf, "2,go\n")) == [(2, "go")]
    with pytest.raises(MindlarkError, match="holds only markers"):
        read_recording(edf.with_name("sub-01_task-mi_events.tsv"))


def test_a_broken_file_beside_the_recording_is_only_a_note(edf):
    edf.with_name("sub-01_task-mi_events.tsv").write_text("onset\tduration\tvalue\nsoon\t0\t1\n")
    assert "were not read" in read_recording(edf).notes[0]


def test_an_event_that_the_recording_has_too_counts_once(tmp_path):
    path = save_edf(tmp_path / "a.edf", {"C3": EEG[:, 0]}, annotations=[(1.0, "left"), (2.0, "x")])
    recording = with_markers(path, "onset,duration,trial_type\n1.001,3,left\n")
    assert [(m.label, m.duration_s) for m in recording.markers] == [("left", 3), ("x", 0)]


@pytest.mark.parametrize("first_sample", [0, 12_345])
def test_mnes_events_are_found(tmp_path, first_sample):
    info, path = mne.create_info(["O1", "O2"], 250, "eeg"), tmp_path / "run_raw.fif"
    mne.io.RawArray(EEG.T * 1e-6, info, first_sample, verbose="error").save(path, verbose="error")
    events = [[first_sample + 250, 0, 2], [first_sample + 750, 0, 3]]
    for name in ("run-eve.fif", "other-eve.txt"):
        mne.write_events(tmp_path / name, np.array(events))
        assert marks(read_recording(path, markers=tmp_path / name)) == [(1, "2"), (3, "3")]
    assert marks(read_recording(path)) == [(1, "2"), (3, "3")]
    with pytest.raises(MindlarkError, match="holds only markers"):
        read_recording(tmp_path / "run-eve.fif")
    with pytest.raises(MindlarkError, match="holds no events"):
        read_recording(path, markers=path)


@pytest.mark.parametrize(
    "text",
    [
        "time,label\n1,left\n5.5,right\n",
        "Label;Time (s)\r\nleft;1,000\r\nright;5,500\r\n",
        "My cues\n\nonset_ms,condition,rt\n1000,left,0.3\n5500,right,0.2\n",
        "sample,whatever\n250,left\n1375,right",
        "latency,duration,type,marker_value\n1,0,left,11\n5.5,0,right,12\n",
        "1.0\t2.0\tleft\n5.5\t6.0\tright\n",
        "1.0 left\n5.5 right\n",
        "left,1\nright,5.5\n",
        "onset,duration,description\n1970-01-01 00:00:01,0,left\n1970-01-01 00:00:05.5,0,right\n",
        "time,label\n00:00:01,left\n00:00:05.5,right\n",
        "trial,cue,cue.started,rt\n1,left,1.0,0.4\n2,right,5.5,0.5\n",
        "Start Time,End Time,Task\n1,2,left\n5.5,9,right\n",
        "onset,duration,trial_type,value\n1,0,stimulus,left\n5.5,0,stimulus,right\n",
        "# Any text\n# Marker ID,\tTime (in s)\nleft,\t1.0000\nright,\t5.5000",
        "# cue; time in ms\nleft;1000\nright;5500\n",
        "% start of the run\n% time in seconds\n1 left\n% a pause\n5.5 right\n",
        "// time, place\n// Ann\ntime,label\n1,left,\n// 3,up\n5.5,right,\n",
        "; cues\nleft; 1.0,\nright; 5.5,\n",
        "#made at 10:00\n1\tleft,\n#3\tup,\n5.5\tright,\n",
        "left|1 # the first\nright|5.5\n",
        "1,left\n5.5,right;\n",
        "#\ttime\tlabel\n7\t1\tleft\n8\t5.5\tright\n",
        "# Sample markers\n1\tleft\n5.5\tright\n",
        ";time;label\n0;1;left\n1;5.5;right\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_any_table_of_times_and_labels(edf, text, encoding):
    assert marks(with_markers(edf, text, encoding)) == CUES


def test_a_label_may_hold_or_be_a_comment_s_sign(edf):
    labels = ["grip 20 % MVC", "imagery // left", "trial # one", "*", "#", "%", "!", "--", ","]
    rows = "".join(f"{label}\t{at}\n" for at, label in enumerate(labels))
    assert marks(with_markers(edf, "label\ttime\n" + rows)) == list(enumerate(labels))


def test_numbers_with_no_header_are_told_apart_and_the_guess_is_noted(edf):
    recording = with_markers(edf, "1,2.5\n2,6.5\n1,8\n")
    assert marks(recording) == [(2.5, "1"), (6.5, "2"), (8, "1")]
    assert recording.notes == ("cues.txt has no header, so its columns were taken as label, time.",)
    assert marks(with_markers(edf, "2,0,1\n6,0,2\n")) == [(2, "1"), (6, "2")]


def test_a_label_may_look_like_a_comment(edf):
    recording = with_markers(edf, "label,time\n#1,1\ntrial # 2,5.5\n")
    assert marks(recording) == [(1, "#1"), (5.5, "trial # 2")]


def test_an_end_gives_a_duration(edf):
    for text in ("start,end,label\n1,3.5,left\n", "1\t3.5\tleft\n"):
        assert with_markers(edf, text).markers[0].duration_s == 2.5


@pytest.mark.parametrize("start_s", [1.7e9, 52_000.0])
def test_times_on_the_recordings_own_clock_follow_its_drift_and_gaps(tmp_path, start_s):
    rows = np.delete(np.arange(15_000), np.s_[3000:3500])
    stamps_s = start_s + rows / 248.5
    table = np.column_stack((stamps_s, rows + 0.5))
    np.savetxt(tmp_path / "a.csv", table, "%.5f", ",", header="time_s,C3", comments="")
    files.save(tmp_path / "a.xdf", files.header(1, rate_hz=250), files.samples(1, *table.T))
    text = "timestamp,marker\n" + "".join(f"{start_s + n / 248.5:.5f},go\n" for n in (900, 14_000))
    for name in ("a.csv", "a.xdf"):
        recording = with_markers(tmp_path / name, text)
        rows = [recording.eeg.index_at(marker.time_s) for marker in recording.markers]
        assert recording.eeg.samples[rows, 0].tolist() == [900.5, 14_000.5]


def test_dates_and_unix_milliseconds(tmp_path):
    start_s = datetime(2024, 2, 13, 10, tzinfo=UTC).timestamp()
    table = np.column_stack((start_s + np.arange(2500) / 250, EEG[:, 0]))
    np.savetxt(tmp_path / "a.csv", table, "%.3f", ",", header="time,C3", comments="")
    for time in (f"{start_s * 1000 + 1000:.0f}", "2024-02-13T11:00:01+01:00", "10:00:01.000"):
        assert marks(with_markers(tmp_path / "a.csv", f"time,label\n{time},go\n")) == [(1, "go")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,label\n5,left\n1250,right\n2000,left\n", "do not fit.*time_s, time_ms or sample"),
        ("time_s,label\n50,left\n", "do not fit"),
        ("time,label\n", "is empty"),
        ("time,a,b\n1,x,y\n", "no column is headed as the labels"),
        ("left,right\nup,down\n", "no column is headed as the markers' times"),
        ("time,label\n1,left\nsoon,right\n", "line 3: 'soon'"),
        ("time,label\n1,left\n#DIV/0!,right\n", "line 3: '#DIV/0!'"),
        ("\0\1\2\3" * 50, "not text"),
        ("", "is empty"),
    ],
)
def test_doubt_is_refused(edf, text, message):
    with pytest.raises(MindlarkError, match=message):
        with_markers(edf, text)


def test_the_flag_reaches_the_commands(cli, edf, tmp_path):
    cues, copy = tmp_path / "cues.csv", tmp_path / "copy.xdf"
    assert "There is no file" in cli("info", edf, "--markers", cues).error
    cues.write_text("time,label\n1,left\n5.5,right\n")
    assert cli("info", edf, "--markers", cues, "--json").json["markers"] == {"left": 1, "right": 1}
    cli("convert", edf, copy, "--markers", cues)
    assert marks(read_recording(copy)) == CUES
    twice = cli("evaluate", edf, copy, "--markers", cues)
    assert "2 recordings, and --markers names 1" in twice.error
    once = cli("evaluate", edf, "--markers", cues, "--events", "left,right")
    assert "Too few trials to train and score: 1 left, 1 right" in once.error
