"""muselsl's CSV, plain tables, and the ways that people save them."""

import numpy as np
import pytest

from mindlark.core.errors import MindlarkError
from mindlark.formats import read_recording

MUSE_HEADER = "timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0"
PLAIN = "time_s,C3,C4,marker\n0.000,1.5,-2.25,\n0.004,2.5,3,café\n0.008,3.5,4,\n0.012,4.5,5,2\n"


@pytest.fixture
def read(tmp_path):
    def read_content(content):
        path = tmp_path / "table.dat"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_recording(path)

    return read_content


def muse_text(rows, stamps):
    """TP9 holds each sample's true number, and every 150th has a marker."""
    lines = (
        f"{stamp:.3f},{row},1.5,2,3,4,{2 * (row % 150 == 0)}"
        for row, stamp in zip(rows, stamps, strict=True)
    )
    return "\n".join((MUSE_HEADER, *lines, ""))


def marked_values(recording):
    eeg = recording.eeg
    return [eeg.samples[eeg.index_at(marker.time_s), 0] for marker in recording.markers]


def stamps_s(rows, jitter):
    rng = np.random.default_rng(0)
    delays_s = {
        "none": 0,
        "sample": rng.normal(0, 0.002, len(rows)),
        "packet": rng.uniform(0, 0.012, rows[-1] // 12 + 1)[rows // 12],
        "wild": rng.exponential(0.03, rows[-1] // 12 + 1)[rows // 12],
        "stall": np.where((rows >= 3000) & (rows < 3120), (3120 - rows) / 256, 0),
    }[jitter]
    return 1.6e9 + rows / 256.02 + delays_s


@pytest.mark.parametrize("per_s", [1, 1000])
@pytest.mark.parametrize("jitter", ["none", "sample", "packet", "wild", "stall"])
def test_jitter_makes_no_gaps(read, jitter, per_s):
    rows = np.arange(7680)
    recording = read(muse_text(rows, stamps_s(rows, jitter) * per_s))
    assert np.array_equal(recording.eeg.samples[:, 0], rows)
    assert marked_values(recording) == list(rows[::150])
    assert recording.notes == ()
    assert recording.start_utc.year == 2020


@pytest.mark.parametrize(
    ("jitter", "n_lost", "slack"),
    [("none", 1, 0), ("none", 600, 0), ("sample", 12, 0), ("packet", 12, 1), ("wild", 600, 6)],
)
def test_lost_samples_are_gaps_and_markers_stay_on_their_samples(read, jitter, n_lost, slack):
    rows = np.delete(np.arange(7680), np.s_[2412 : 2412 + n_lost])
    recording = read(muse_text(rows, stamps_s(rows, jitter)))
    lost = np.flatnonzero(np.isnan(recording.eeg.samples[:, 0]))
    assert lost[0] == 2412
    assert abs(len(lost) - n_lost) <= slack
    assert marked_values(recording) == list(rows[rows % 150 == 0])
    assert "before line 2414" in recording.notes[0]


def test_another_real_rate_is_noted(read):
    rows = np.arange(2000)
    recording = read(muse_text(rows, 1.6e9 + rows / 250))
    assert (recording.eeg.info.rate_hz, len(recording.eeg)) == (256, 2000)
    assert "250.0 Hz, not 256 Hz" in recording.notes[0]


@pytest.mark.parametrize("run", ["person1_day1/run2.csv", "person3_day1/run2.csv"])
def test_real_muse_runs_keep_every_row_in_place(data_dir, run):
    rows = np.loadtxt(data_dir / "p300" / run, delimiter=",", skiprows=1)
    recording = read_recording(data_dir / "p300" / run)
    assert recording.eeg.info.channels == ("TP9", "AF7", "AF8", "TP10")
    assert np.array_equal(recording.eeg.samples, rows[:, 1:5])
    assert [(m.time_s * 256, m.label) for m in recording.markers] == [
        (row, f"{rows[row, 6]:g}") for row in np.flatnonzero(rows[:, 6])
    ]
    extremes = (rows[:, 1:5].min(), rows[:, 1:5].max())
    assert recording.eeg.info.rails[0] == pytest.approx(extremes, abs=1e-3)
    assert recording.notes == ()


def test_slower_columns_are_their_own_stream(data_dir):
    path = data_dir / "gestures/person3/run1.csv"
    rows = np.genfromtxt(path, delimiter=",", skip_header=1)
    recording = read_recording(path)
    emg, imu = recording.streams
    assert [(info.kind, info.rate_hz) for info in recording.infos] == [("emg", 200), ("imu", 50)]
    assert np.array_equal(emg.samples, rows[:, 1:9])
    assert np.array_equal(imu.samples, rows[::4, 9:15])
    assert len(recording.markers) == 30


SAVED_AS = {
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "decimal comma": PLAIN.replace(",", ";").replace(".", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "padded": PLAIN.replace(",", " , "),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "case": PLAIN.replace("time_s,C3,C4,marker", "TIME_S,c3,c4,Marker"),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in PLAIN.splitlines()),
    "blank rows": PLAIN.replace("\n", "\n\n,,,\n"),
    "title": "Time, place and person\nRun 1\n" + PLAIN,
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_each_way_of_saving_reads_the_same(read, form):
    recording = read(SAVED_AS[form])
    assert (recording.eeg.info.channels, recording.eeg.info.rate_hz) == (("C3", "C4"), 250)
    assert recording.eeg.samples.tolist() == [[1.5, -2.25], [2.5, 3], [3.5, 4], [4.5, 5]]
    assert [(m.time_s, m.label) for m in recording.markers] == [(0.004, "café"), (0.012, "2")]
    assert recording.notes == ()


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (PLAIN.encode("cp1252"), "Line 3 is not UTF-8 and was read as Windows-1252: 'café'"),
        (PLAIN + "0.016,5.", "The last line, 6, is cut off"),
        (PLAIN[:-1], "Line 5 has no line end"),
    ],
)
def test_guesses_are_noted(read, content, note):
    recording = read(content)
    assert len(recording.eeg) == 4
    assert note in recording.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("3.5", "oops"), "line 4: 'oops' in column 'C3' is not a number"),
        (PLAIN.replace("3.5", "inf"), "line 4: 'inf'"),
        (PLAIN.replace("3.5", "3,5"), "line 4: the header has 4 columns but this row has 5"),
        (PLAIN.replace("3.5,4,", "3"), "line 4: the header has 4 columns but this row has 2"),
        (PLAIN.replace("3.5", '"3,500"'), "line 4: '3,500' has another decimal mark"),
        (PLAIN.replace("café", '"café'), "line 3: a quotation mark is not closed"),
        (PLAIN.replace("0.008", ""), "line 4: the row has no usable time"),
        (PLAIN.replace("0.008", "#DIV/0!"), "line 4: '#DIV/0!'"),
        (PLAIN.replace("C4", "c3"), "line 1: two columns are named 'C3'"),
        ("time_ms;C3\n0;1,234\n4;2,345\n", "line 2: the comma in '1,234' could mark"),
        ("time,C3\n0,1\n4,2\n8,3\n", "could be seconds, milliseconds"),
        ("time,C3\n1.6E+09,1\n1.6E+09,2\n", "line 2: the times are rounded"),
        ("time_s,C3\n0.008,1\n0.004,2\n", "line 3: the times do not increase"),
        ("time,C3\n", "line 1: no samples"),
    ],
)
def test_doubt_is_an_error_that_names_the_line(read, content, message):
    with pytest.raises(MindlarkError, match=message):
        read(content)


def test_units_labels_and_bookkeeping_columns(read):
    rows = (f"{4 * row},0.5,{row},90,{row // 3},Ann" for row in range(6))
    recording = read("\n".join(("Time (ms),Cz [mV],index,EEG.RawCq,label,who", *rows, "")))
    assert recording.eeg.info.channels == ("Cz",)
    assert recording.eeg.samples[0, 0] == 500
    assert [(m.time_s, m.label) for m in recording.markers] == [(0, "0"), (0.012, "1")]
    assert recording.markers[0].duration_s == pytest.approx(0.012)
    assert recording.notes[0].startswith("Columns that hold no numbers were left out: who.")


def test_a_marker_on_its_own_row_adds_no_sample(read):
    recording = read(PLAIN.replace("0.008,", "0.006,,,go\n0.008,"))
    assert len(recording.eeg) == 4
    assert (recording.markers[1].label, recording.markers[1].time_s) == ("go", 0.006)
