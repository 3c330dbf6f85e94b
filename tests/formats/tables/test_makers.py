"""Other tools' tables, tables with no header or time column, dates, and the flags for them."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from typer.testing import CliRunner

from mindlark.cli.main import app
from mindlark.core.errors import MindlarkError
from mindlark.formats import read_recording
from mindlark.sources.opening import open_source
from mindlark.training.options import TrainingOptions
from mindlark.training.runs import load_recordings

SIGNAL = np.random.default_rng(0).normal(0, 20, (600, 2)).round(2)
START = datetime(2024, 2, 13, 23, 59, 59, tzinfo=UTC)


@pytest.fixture
def write(tmp_path):
    def write_lines(lines):
        path = tmp_path / "table.dat"
        path.write_text("".join(f"{line}\n" for line in lines))
        return path

    return write_lines


def rows(first=lambda row: ""):
    """At 250 Hz, with the marker 2 at 1.2 s."""
    return [f"{first(row)}{a},{b},{2 * (row == 300)}" for row, (a, b) in enumerate(SIGNAL)]


def assert_is_the_signal(recording, channels=("C3", "C4")):
    assert (recording.eeg.info.rate_hz, recording.eeg.info.channels) == (250, channels)
    np.testing.assert_allclose(recording.eeg.samples, SIGNAL)
    assert [(marker.time_s, marker.label) for marker in recording.markers] == [(1.2, "2")]


def dated(spelling, start=START):
    stamps = (start + timedelta(seconds=row / 250) for row in range(len(SIGNAL)))
    return ["Time,C3,C4,marker", *rows(lambda _: f"{next(stamps):{spelling}},")]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M:%S.%f",
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%d/%m/%Y %H:%M:%S.%f",
        "%m/%d/%y %I:%M:%S.%f %p",
        "%d.%m.%Y %H:%M:%S.%f",
        "%d-%b-%Y %H:%M:%S.%f",
        "%H:%M:%S.%f",
    ],
)
def test_dates_keep_time_across_midnight(write, spelling):
    recording = read_recording(write(dated(spelling)))
    assert_is_the_signal(recording)
    assert recording.notes == ()


def test_only_a_stated_zone_gives_a_start_in_utc(write):
    assert read_recording(write(dated("%Y-%m-%d %H:%M:%S.%f"))).start_utc is None
    recording = read_recording(write(dated("%Y-%m-%d %H:%M:%S.%f+02:00")))
    assert recording.start_utc == START - timedelta(hours=2)


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (dated("%d/%m/%Y %H:%M:%S.%f", START.replace(day=1)), {}, "line 2: '01/02/2024' could"),
        (dated("%Y-%m-%d %H:%M:%S"), {}, "line 2: the times are rounded"),
        (["C3,C4,marker", *rows()], {}, "line 1: there is no time column"),
        (rows(), {"rate_hz": 250, "channel_names": "C3"}, "2 EEG channels"),
        (["C3,C4,marker", "oops,1.5,left", *rows()], {"rate_hz": 250}, "line 2: 'oops'"),
        (rows(), {"rate_hz": 0}, "not a sampling rate"),
    ],
)
def test_doubt_is_refused(write, lines, options, message):
    with pytest.raises(MindlarkError, match=message):
        read_recording(write(lines), **options)


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (["Session 3", "", "C3,C4,marker", *rows()], {"rate_hz": 250}),
        (["time,C3,C4,marker", *rows(lambda row: f"{row},")], {"rate_hz": 250}),
        (["left,right,marker", *rows()], {"rate_hz": 250, "channel_names": "C3,C4"}),
        (rows(), {"rate_hz": 250, "channel_names": "C3,C4"}),
        (["0,1,2", *rows()], {"rate_hz": 250, "channel_names": "C3,C4"}),
        (rows(lambda row: f"{row % 256},"), {"rate_hz": 250, "channel_names": "C3,C4"}),
        (rows(lambda row: f"{row / 250},"), {"channel_names": ["C3", "C4"]}),
        (rows(lambda row: f"{4 * row},88,"), {"channel_names": "time_ms,skip,C3,C4,marker"}),
    ],
)
def test_options_supply_what_a_table_lacks(write, lines, options):
    assert_is_the_signal(read_recording(write(lines), **options))


def test_guessed_columns_are_noted(write):
    recording = read_recording(write(rows(lambda row: f"{1.7e12 + 4 * row:.0f},")))
    assert_is_the_signal(recording, ("Ch1", "Ch2"))
    assert "taken as time, Ch1, Ch2, marker" in recording.notes[0]


def test_a_counter_shows_lost_samples(write):
    lines = ["counter,C3,C4,marker", *rows(lambda row: f"{row % 256},")]
    del lines[255:258]
    recording = read_recording(write(lines), rate_hz=250)
    assert np.flatnonzero(np.isnan(recording.eeg.samples[:, 0])).tolist() == [254, 255, 256]
    assert recording.markers[0].time_s == 1.2
    assert recording.notes == ("Lost samples: 3, the first before line 256.",)


@pytest.mark.parametrize("rate_hz", [220, 256])
def test_mind_monitor_at_its_raw_rate(write, rate_hz):
    lines = ["TimeStamp,Alpha_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,HSI_TP9,Battery,Elements"]
    for row in range(1200):
        stamp = f"{START + timedelta(seconds=row / rate_hz):%Y-%m-%d %H:%M:%S.%f}"[:-3]
        lines.append(f"{stamp},0.5,{row},801.5,802.5,803.5,1.0,85.0")
        lines += [f"{stamp},,,,,,,,/Marker/1"] * (row == 700)
    recording = read_recording(write(lines))
    eeg, (marker,) = recording.eeg, recording.markers
    assert (eeg.info.rate_hz, len(eeg), recording.notes) == (rate_hz, 1200, ())
    assert eeg.info.channels == ("TP9", "AF7", "AF8", "TP10")
    assert (marker.label, eeg.samples[eeg.index_at(marker.time_s), 0]) == ("/Marker/1", 700)


def test_mind_monitor_once_a_second_names_the_setting(data_dir):
    with pytest.raises(MindlarkError, match="too slow to decode") as caught:
        read_recording(data_dir / "formats/mind_monitor_1hz.csv")
    assert "Recording Interval to Constant" in caught.value.remedy


def test_emotivpro(data_dir):
    eeg = read_recording(data_dir / "formats/emotivpro_epoc_plus.csv").eeg
    assert (eeg.info.rate_hz, eeg.samples.shape) == (256, (9210, 14))
    assert (eeg.info.channels[0], eeg.info.units[0], eeg.samples[0, 0]) == (
        "AF3",
        "uV",
        4238.717773,
    )


@pytest.mark.filterwarnings("ignore:.*pkg_resources")
def test_brainflow_needs_its_board(data_dir):
    path = data_dir / "formats/brainflow_synthetic_board.csv"
    with pytest.raises(MindlarkError, match="line 1: these 32 unnamed columns"):
        read_recording(path)
    with pytest.raises(MindlarkError, match="not the 24 that 'cyton' writes"):
        read_recording(path, board="cyton")
    eeg = read_recording(path, board="synthetic").eeg
    assert eeg.info.rate_hz == 250
    np.testing.assert_array_equal(eeg.samples, np.loadtxt(path)[:, 1:17])


def test_the_options_reach_commands_sources_and_training(write):
    path, options = write(rows()), {"rate_hz": 250, "channel_names": "C3,C4"}
    flags = ["--rate", "250", "--channel-names", "C3,C4", "--json"]
    printed = CliRunner().invoke(app, ["info", str(path), *flags]).stdout
    assert json.loads(printed)["streams"][0]["channels"] == ["C3", "C4"]
    assert_is_the_signal(load_recordings(path, TrainingOptions(**options).reading)[0])
    with open_source(path, **options) as source:
        assert_is_the_signal(source.recording)
    with pytest.raises(MindlarkError, match="are for files"):
        open_source("sim", channel_names="C3")


@pytest.mark.parametrize("marker", ["event_id", "Marker Label", "cue", "STI 014"])
@pytest.mark.parametrize("names", [("C3-A2", "C4-Ref"), ("CH-1", "CH-2")])
def test_other_usual_column_names(write, names, marker):
    path = write([",".join([*names, marker]), *rows()])
    assert_is_the_signal(read_recording(path, rate_hz=250), names)


def test_columns_of_no_known_name_point_to_the_flag(write):
    path = write(["F3-alpha,B,marker", *rows()])
    recording = read_recording(path, rate_hz=250)
    assert [info.kind for info in recording.infos] == ["other"]
    assert "--channel-names" in recording.notes[0]


@pytest.mark.parametrize(
    ("scale", "factor", "note"),
    [
        (1e-6, 1e6, "as volts"),
        (1e-3, 1e3, "as millivolts"),
        (0.01, 1, "For millivolts"),
        (1, 1, ""),
    ],
)
def test_eeg_with_no_unit_is_scaled_only_if_microvolts_cannot_fit(write, scale, factor, note):
    values = (SIGNAL + 30_000) * scale
    recording = read_recording(write(["C3,C4", *(f"{a},{b}" for a, b in values)]), rate_hz=250)
    np.testing.assert_allclose(recording.eeg.samples, values * factor)
    assert [note in said for said in recording.notes] == [True] * bool(note)


@pytest.mark.parametrize("units", ["s,mV,mV,", ",-,-,"])
def test_a_row_of_units_is_named(write, units):
    path = write(["time,C3,C4,marker", units, *rows(lambda row: f"{row / 250},")])
    with pytest.raises(MindlarkError, match=r"line 2: this row holds units.*C3 \(mV\)"):
        read_recording(path)


def test_a_rate_far_from_the_times_is_refused_with_both(write):
    path = write(["time_s,C3,C4,marker", *rows(lambda row: f"{row / 250},")])
    with pytest.raises(MindlarkError, match="250 Hz, far from 1000 Hz"):
        read_recording(path, rate_hz=1000)


def test_an_unnamed_battery_column_is_not_eeg(write):
    path = write(rows(lambda row: "87,"))
    assert_is_the_signal(read_recording(path, rate_hz=250, channel_names="C3,C4"))


def test_a_no_break_space_in_a_marker_is_a_space(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("C3,marker\n1.5,left\N{NO-BREAK SPACE}hand\n2.5,\n3.5,\n0.5,\n", "utf-8")
    assert read_recording(path, rate_hz=250).markers[0].label == "left hand"
