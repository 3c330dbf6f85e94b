"""Makers' layouts, serial logs and spreadsheets' damage, in each way that people save them."""

import re
from dataclasses import dataclass, field

import numpy as np
import pytest

from mindlark import MindlarkError, read_recording
from mindlark.formats import errors
from tests.formats.samples import PULSES, advised_names, eeg_uv, marks, pulses

ROWS = 1000
EEG = eeg_uv(ROWS)
COUNTS = np.rint(EEG * 3 + 512).astype(int)
MOTION = eeg_uv(ROWS, 6, seed=1) / 100
CODES = pulses().astype(int)
UNIX_MS = 1_700_000_000_000


@dataclass
class Case:
    """`rows` are lists of cells."""

    rows: list
    eeg: np.ndarray
    rate_hz: float = 250
    marks: list = field(default_factory=list)
    options: dict = field(default_factory=dict)


def table(row, *header):
    return [*header, *(row(at) for at in range(ROWS))]


def openvibe(names):
    events = {250: ["768:786", "1.0:1.0", "0.0:0.5"], 499: [769, 1.998, 0.0]}
    header = ["Time:250Hz", "Epoch", *names, "Event Id", "Event Date", "Event Duration"]
    rows = table(lambda at: [at / 250, at // 32, *EEG[at, :2], *events.get(at, [""] * 3)], header)
    return Case(rows, EEG[:, :2], marks=[(1, "768"), (1, "786"), (1.998, "769")])


def unicorn(*header, order=1):
    def row(at):
        return [*EEG[at], *MOTION[at], *[at + 1, 80][::order], 1, 4 + MOTION[at, 0], CODES[at]]

    return Case(table(row, *header), EEG, marks=PULSES)


def enobio(motion, eeg=EEG):
    def row(at):
        nanovolts = np.rint(eeg[at] * 1000).astype(int)
        return [
            *nanovolts,
            *[-800, 9700, at // 50, at * 7 % 900][:motion],
            int(at == 500),
            UNIX_MS + 2 * at,
        ]

    return Case(table(row), eeg.round(3), 500, [(1, "1")])


def bench_row(at):
    return [at % 129, 0, *EEG[at, :2], 500, 1600 + at % 3, CODES[at], at // 125, at % 125 * 8, 4]


def mind_monitor():
    def row(at):
        minute, tenths = divmod(35_970 + at * 10 // 256, 600)  # the hour turns over
        return [f"{minute % 60:02}:{tenths / 10:04.1f}", *EEG[at, :4], ""]

    rows = table(row, ["TimeStamp", "RAW_TP9", "RAW_AF7", "RAW_AF8", "RAW_TP10", "Elements"])
    rows.insert(513, [rows[513][0], "", "", "", "", "/Marker/1"])
    return Case(rows, EEG[:, :4], 256, [(2, "/Marker/1")])


def resaved(stamp):
    rows = table(
        lambda at: [stamp(at), *EEG[at, :2], CODES[at]], ["timestamp", "C3", "C4", "marker"]
    )
    return Case(rows, EEG[:, :2], marks=PULSES, options={"rate_hz": 250})


def monitor_time(at):
    return f"10:00:{at // 8 * 0.032:06.3f} -> "


def serial(row, *first, n_channels=2):
    return Case(table(row, *first), COUNTS[:, :n_channels], options={"rate_hz": 250})


LABELS = "COUNTER INTERPOLATED AF3 F7 RAW_CQ GYROX MARKER TIME_STAMP_s TIME_STAMP_ms CQ_AF3"
UNICORN = [f"EEG {n}" for n in range(1, 9)] + [f"{s} {a}" for s in ("ACC", "GYR") for a in "XYZ"]
GUI = [["%OpenBCI Raw EEG Data"], ["%Number of channels = 8"], ["%Sample Rate = 250 Hz"]]
CASES = {
    "openvibe": openvibe(["C3", "C4"]),
    "openvibe, numbered": openvibe([1, 2]),
    "unicorn": unicorn([*UNICORN, "CNT", "BAT", "VALID", "DT", "STATUS"]),
    "unicorn, no header": unicorn(),
    "unicorn, battery first": unicorn(order=-1),
    "enobio": enobio(0),
    "enobio, quiet on an offset": enobio(0, EEG / 100 + 169_000),
    "enobio with motion": enobio(3),
    "enobio with a sensor": enobio(1),
    "enobio 20 with both": enobio(4, eeg_uv(ROWS, 20)),
    "testbench": Case(
        table(bench_row, ["title:t", " sampling:250", f" labels:{LABELS}", " chan:10"]),
        EEG[:, :2],
        marks=PULSES,
    ),
    "neurosity": Case(
        table(lambda at: [at % 32, *EEG[at], "go" * (at == 250), UNIX_MS + 4 * at]),
        EEG,
        marks=[(1, "go")],
    ),
    "neurosky": Case(
        table(lambda at: [1.7e9 + at / 512, at % 100, COUNTS[at, 0], at // 512 * 61, 0, 0]),
        COUNTS[:, :1],
        512,
    ),
    "openbci, zeros for names": Case(
        table(
            lambda at: [
                at % 256,
                *EEG[at],
                0.1,
                0.2,
                0.9,
                *[0] * 10,
                UNIX_MS + 4 * at,
                "12:26:40.0",
            ],
            *GUI,
            [0.0] * 24,
        ),
        EEG,
    ),
    "a rate in the title": Case(
        table(lambda at: EEG[at, :2], ["Sample rate: 200 Hz"], ["C3", "C4"]), EEG[:, :2], 200
    ),
    "a title that the times contradict": Case(
        table(lambda at: [at / 250, *EEG[at, :2]], ["fs = 400"], ["time", "C3", "C4"]), EEG[:, :2]
    ),
    "mind monitor, minutes and seconds": mind_monitor(),
    "exponent": resaved(lambda at: "1.7E+12"),
    "exponent that steps": resaved(lambda at: "1.70001E+12" if at > 600 else "1.7E+12"),
    "whole minutes": resaved(lambda at: f"2/13/2024 10:0{at // 700}"),
    "monitor": serial(lambda at: [f"{monitor_time(at)}{COUNTS[at, 0]}"], n_channels=1),
    "monitor with a banner": serial(
        lambda at: [f"{monitor_time(at)}{COUNTS[at, 0]}"], [f"{monitor_time(0)}Ready"], n_channels=1
    ),
    "a banner for a header": serial(lambda at: [COUNTS[at, 0]], ["ADS ready"], n_channels=1),
    "openvibe 1": Case(
        table(
            lambda at: [at / 250, *EEG[at, :2], *[250] * (at == 0)],
            ["Time (s)", "C3", "C4", "Sampling Rate"],
        ),
        EEG[:, :2],
    ),
    "rows stamped in a loop": Case(
        table(
            lambda at: [f"{1.7e9 + at // 10 / 25 + at % 10 / 1e5:.5f}", EEG[at, 0]],
            ["timestamp", "C3"],
        ),
        EEG[:, :1],
    ),
    "samples counted within trials": Case(
        table(lambda at: [at if at < 300 else (at - 300) % 380, EEG[at, 0]], ["sample", "C3"]),
        EEG[:, :1],
        options={"rate_hz": 250},
    ),
    "camel case": Case(
        table(lambda at: [4 * at, EEG[at, 0], CODES[at]], ["timestampMs", "Fp1", "Marker Column"]),
        EEG[:, :1],
        marks=PULSES,
    ),
    "monitor, two": serial(lambda at: [f"{monitor_time(at)}{COUNTS[at, 0]}", COUNTS[at, 1]]),
    "plotter": serial(lambda at: [f"ch1:{COUNTS[at, 0]}", f"ch2:{COUNTS[at, 1]}"], ["h2:7"]),
    "monitor and plotter": serial(
        lambda at: [f"{monitor_time(at)}A0: {COUNTS[at, 0]}", f"A1: {COUNTS[at, 1]}"], ["Ready"]
    ),
    "cut in a cell": serial(lambda at: [1000 + 4 * at, *COUNTS[at, :2]], [96, 505, 510]),
    "cut at a cell": serial(lambda at: [1000 + 4 * at, COUNTS[at, 0]], [14], n_channels=1),
}


def text(rows, separator=",", end="\n", decimal="."):
    with_points = "".join(separator.join(map(str, row)) + end for row in rows)
    return re.sub(r"\.(?<=\d\.)(?=\d)", decimal, with_points)


SAVED_AS = {
    "commas": lambda rows: text(rows).encode(),
    "tabs and CR LF": lambda rows: text(rows, "\t", "\r\n").encode("utf-8-sig"),
    "a separator at each end": lambda rows: text(rows, end=",\n").encode(),
    "decimal commas": lambda rows: text(rows, ";", decimal=",").encode("cp1252"),
    "UTF-16 and CR": lambda rows: text(rows, ", ", "\r").encode("utf-16"),
}


def assert_is(case, recording):
    assert (recording.eeg.info.rate_hz, marks(recording)) == (case.rate_hz, case.marks)
    np.testing.assert_allclose(recording.eeg.samples, case.eeg, atol=1.1e-3)


@pytest.fixture
def save(tmp_path):
    def save_case(name, form="commas"):
        (tmp_path / "run.dat").write_bytes(SAVED_AS[form](CASES[name].rows))
        return tmp_path / "run.dat"

    return save_case


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("name", CASES)
def test_each_layout_in_each_form(save, name, form):
    assert_is(CASES[name], read_recording(save(name, form), **CASES[name].options))


@pytest.mark.parametrize(
    "name", ["unicorn, no header", "enobio", "neurosity", "neurosky", "monitor"]
)
def test_the_flag_in_the_note_gives_the_same_reading(save, name):
    path, options = save(name), CASES[name].options
    names = advised_names(read_recording(path, **options).notes[-1])
    recording = read_recording(path, channel_names=names, **options)
    assert_is(CASES[name], recording)
    assert recording.notes == ()


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("mind monitor, minutes and seconds", "A spreadsheet has rounded the times"),
        ("exponent", "The times are rounded"),
        ("cut in a cell", "Line 1 is cut short"),
        ("plotter", "Line 1 is cut short"),
    ],
)
def test_damage_is_noted(save, name, note):
    assert read_recording(save(name), **CASES[name].options).notes[0].startswith(note)


def test_openvibe_keeps_an_events_duration(save):
    assert [marker.duration_s for marker in read_recording(save("openvibe")).markers] == [0, 0.5, 0]


@pytest.mark.parametrize("between", [" ", " \r\n\t\tPosition: "], ids=["Enobio", "StarStim"])
def test_enobios_electrodes_come_from_its_info_file(save, between):
    path = save("enobio")
    info = f"Montage:\n\tChannel 1:{between}P7\n\tChannel 2:\n\tChannel 3:{between}Cz\n"
    path.with_suffix(".info").write_bytes(info.encode())
    assert read_recording(path).eeg.info.channels[:3] == ("P7", "Ch2", "Cz")


def test_a_time_column_of_an_unknown_name_is_offered_and_words_become_markers(tmp_path):
    rows = table(lambda at: [4 * at, EEG[at, 0], "links" * (at == 250)], ["Zeit", "C3", "Aufgabe"])
    (path := tmp_path / "a.csv").write_text(text(rows))
    with pytest.raises(MindlarkError, match="no time column") as caught:
        read_recording(path)
    time = advised_names(caught.value)
    words = advised_names(read_recording(path, channel_names=time).notes[0])
    recording = read_recording(path, channel_names=words)
    assert (recording.eeg.info.rate_hz, marks(recording)) == (250, [(1, "links")])


def test_a_daisys_counter_that_steps_back_loses_nothing(tmp_path):
    counts = 2 * (np.arange(ROWS) - 2 * (np.arange(ROWS) % 150 == 100)) % 256
    rows = table(
        lambda at: [counts[at], *EEG[at], *EEG[at], *[0] * 13, 1.7e9 + at / 125, at == 900]
    )
    np.savetxt(tmp_path / "a.csv", np.array(rows, float), "%.3f", "\t")
    recording = read_recording(tmp_path / "a.csv", board="cyton_daisy")
    assert (recording.duration_s, marks(recording), recording.notes) == (8, [(7.2, "1")], ())
    with pytest.raises(MindlarkError, match="look like BrainFlow's") as caught:
        read_recording(tmp_path / "a.csv")
    assert read_recording(tmp_path / "a.csv", channel_names=advised_names(caught.value)).markers


@pytest.mark.parametrize("packet_rows", [1, 20])
@pytest.mark.parametrize("longest_loss", [1, 30])
def test_a_daisy_loses_what_its_stamps_leave_room_for(tmp_path, longest_loss, packet_rows):
    rng, is_kept = np.random.default_rng(0), np.ones(5000, bool)
    while is_kept.mean() > 0.75:
        is_kept[rng.integers(1, 4900) :][: rng.integers(longest_loss) + 1] = False
    rows = np.flatnonzero(is_kept)
    counts = rows - rng.integers(1, 40, len(rows)) * (rng.random(len(rows)) < 0.05)
    stamps = 1.7e9 + (rows // packet_rows + 1) * packet_rows / 125
    columns = (2 * counts % 256, eeg_uv(len(rows), 29), stamps, 0 * rows)
    np.savetxt(tmp_path / "a.csv", np.column_stack(columns), "%.3f", "\t")
    recording = read_recording(tmp_path / "a.csv", board="cyton_daisy")
    assert recording.duration_s == pytest.approx(40, abs=0.2)


def test_a_steady_counter_is_trusted_over_a_fast_clock(tmp_path):
    rows = np.flatnonzero(np.arange(5001) % 100 < 85)
    columns = (rows % 256, eeg_uv(len(rows), 21), 1.7e9 + rows / 253, 0 * rows)
    np.savetxt(tmp_path / "a.csv", np.column_stack(columns), "%.4f", "\t")
    assert len(read_recording(tmp_path / "a.csv", board="cyton").eeg) == 5001


@pytest.mark.parametrize("small", [np.s_[:, 1:], np.s_[:1100]], ids=["motion", "a quiet start"])
def test_microvolts_beside_small_values_stay_microvolts(tmp_path, small):
    values = eeg_uv(5000, 4)
    values[small] /= 500
    np.savetxt(tmp_path / "a.csv", values, "%.5f", ",", header="C3,C4,Cz,Pz", comments="")
    samples = read_recording(tmp_path / "a.csv", rate_hz=250).eeg.samples
    np.testing.assert_allclose(samples, values, atol=1e-4)


@pytest.mark.parametrize(
    ("board", "n_eeg", "time_at", "has_marker", "rate_hz"),
    [
        ("cyton", 8, 22, False, 250),
        ("ganglion", 4, 13, False, 200),
        ("cyton_daisy", 16, 30, False, 125),
        ("synthetic", 16, 29, False, 250),
        ("muse_2", 4, 5, True, 256),
        ("muse_s", 4, 14, True, 256),
    ],
)
def test_the_tables_of_earlier_brainflows(tmp_path, board, n_eeg, time_at, has_marker, rate_hz):
    values, rows = eeg_uv(ROWS, time_at - 1), np.arange(ROWS)
    columns = (rows % 256, values, 1.7e9 + rows / rate_hz, *[rows == rate_hz] * has_marker)
    np.savetxt(tmp_path / "a.csv", np.column_stack(columns), "%.4f", ",")
    case = Case([], values[:, :n_eeg], rate_hz, [(1, "1")] * has_marker)
    assert_is(case, read_recording(tmp_path / "a.csv", board=board))
    with pytest.raises(MindlarkError, match="columns are not the"):
        read_recording(tmp_path / "a.csv", board="ganglion_wifi")


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("n_columns", [1, 2])
def test_muselsls_marker_columns_may_start_late(tmp_path, form, n_columns):
    def row(at):
        return [1.7e9 + at / 256, *EEG[at, :5], *[0, int(at == 512)][-n_columns:] * (at > 400)]

    rows = table(row, ["timestamps", "TP9", "AF7", "AF8", "TP10", "Right AUX"])
    (tmp_path / "a.csv").write_bytes(SAVED_AS[form](rows))
    assert_is(Case(rows, EEG[:, :4], 256, [(2, "1")]), read_recording(tmp_path / "a.csv"))


def test_a_short_row_is_refused_once_rows_spell_out_that_they_have_no_marker(tmp_path):
    (tmp_path / "a.csv").write_text("time_s,C3,C4,marker\n0,1,2\n1,1,2,0\n2,1,0\n3,1,2,0\n")
    with pytest.raises(MindlarkError, match="line 4: the header has 4 columns"):
        read_recording(tmp_path / "a.csv")


def test_the_size_limits_hold(save, tmp_path):
    header = ["Time:250Hz", "Epoch", *range(5000), "Event Id", "Event Date", "Event Duration"]
    (tmp_path / "wide.csv").write_text(text([header, [0] * 5002 + [""] * 3]))
    with pytest.raises(MindlarkError, match="the limit is 4096"):
        read_recording(tmp_path / "wide.csv")
    with (path := save("plotter")).open("r+b") as file:
        file.truncate(errors.MAX_TEXT_BYTES + 1)  # sparse, so it takes no room
    with pytest.raises(MindlarkError, match="larger than the limit"):
        read_recording(path)
    (tmp_path / "small.csv").write_text("time_s,C3\n0,1\n0.004,2\n")
    with pytest.raises(MindlarkError, match="larger than the limit"):
        read_recording(tmp_path / "small.csv", markers=path)
