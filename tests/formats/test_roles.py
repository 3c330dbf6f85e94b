"""Which channels are EEG: by their names, by their values, and as --channel-names says."""

import numpy as np
import pytest

from mindlark import MindlarkError, read_recording, write_recording
from tests.formats.samples import PULSES, advised_names, eeg_uv, kinds, marks, pulses, save_edf
from tests.formats.xdf import files

EEG = eeg_uv()
CAP = {"C3": EEG[:, 0], "C4": EEG[:, 1]}


def as_edf(folder, channels):
    return save_edf(folder / "run.edf", channels)


def as_xdf(folder, channels, kind="EEG"):
    header = files.header(1, kind, 250, [(name, "", "microvolts") for name in channels])
    values = np.column_stack(list(channels.values()))
    return files.save(folder / "run.xdf", header, files.samples(1, np.arange(1000) / 250, values))


def as_table(folder, channels, unit=" (uV)"):
    header = ",".join(["time_s", *(name + unit for name in channels)])
    values = np.column_stack([np.arange(1000) / 250, *channels.values()])
    np.savetxt(folder / "run.csv", values, "%.3f", ",", header=header, comments="")
    return folder / "run.csv"


def as_fif(folder, channels):
    import mne

    info = mne.create_info(list(channels), 250, "eeg")
    raw = mne.io.RawArray(np.array(list(channels.values())) * 1e-6, info, verbose="error")
    raw.save(folder / "run_raw.fif", fmt="double", verbose="error")
    return folder / "run_raw.fif"


EVERY_FORMAT = pytest.mark.parametrize("save", [as_edf, as_xdf, as_table, as_fif])


@pytest.mark.parametrize("save", [as_edf, as_xdf, as_fif])
@pytest.mark.parametrize(
    "name", ["MARKER", "TRIG_IN", "MarkerValueInt", "Event", "STI 014", "TTL1"]
)
def test_a_trigger_channel_gives_markers(tmp_path, save, name):
    recording = read_recording(save(tmp_path, CAP | {name: pulses(width=20)}))
    assert kinds(recording) == {"eeg": ("C3", "C4"), "other": (name,)}
    assert (marks(recording), recording.notes) == (PULSES, ())


@EVERY_FORMAT
def test_bookkeeping_is_known_by_name_and_gives_no_markers(tmp_path, save):
    names = ("RawCq", "InterpFlag", "BatteryLevel", "CNT", "MarkerIndex", "CQ_C3", "Validation")
    recording = read_recording(save(tmp_path, CAP | dict.fromkeys(names, pulses() + EEG[:, 2])))
    assert (kinds(recording), recording.markers) == ({"eeg": ("C3", "C4"), "other": names}, ())


@EVERY_FORMAT
def test_codes_counts_and_levels_of_any_name_are_known_by_their_values(tmp_path, save):
    odd = {"Zed": pulses(width=5), "Nr": np.arange(1000) % 128, "Akku": 90 - np.arange(1000) // 400}
    path = save(tmp_path, CAP | {"Nose": EEG[:, 2]} | odd)
    recording = read_recording(path)
    assert kinds(recording) == {"eeg": ("C3", "C4", "Nose"), "other": tuple(odd)}
    assert marks(recording) == PULSES
    assert advised_names(recording.notes[0]) == "Zed=marker,Nr=other,Akku=other"
    overruled = read_recording(path, channel_names="Zed=eeg")
    assert ("Zed" in overruled.eeg.info.channels, overruled.markers) == (True, ())


@EVERY_FORMAT
def test_among_numbered_channels_a_dead_one_stays_eeg(tmp_path, save):
    channels = {"Ch1": EEG[:, 0], "Ch2": np.zeros(1000), "Ch3": pulses()}
    recording = read_recording(save(tmp_path, channels))
    assert (kinds(recording), marks(recording)) == (
        {"eeg": ("Ch1", "Ch2"), "other": ("Ch3",)},
        PULSES,
    )


@EVERY_FORMAT
def test_the_flag_gives_any_channel_its_role_and_name(tmp_path, save):
    more = {"AUX": EEG[:, 2], "Jaw": EEG[:, 3], "Junk": EEG[:, 4], "DC1": pulses()}
    names = "aux=Oz, Jaw=emg:Masseter, Junk=skip, DC1=marker, C4=Cz"
    recording = read_recording(save(tmp_path, CAP | more), channel_names=names)
    assert (kinds(recording)["eeg"], kinds(recording)["emg"]) == (("C3", "Cz", "Oz"), ("Masseter",))
    assert "Junk" not in kinds(recording).get("other", ())
    np.testing.assert_allclose(recording.eeg.samples, EEG[:, :3], atol=0.01)
    assert marks(recording) == PULSES


@pytest.mark.parametrize("save", [as_edf, as_xdf])
def test_the_flag_takes_back_a_triggers_markers(tmp_path, save):
    path = save(tmp_path, CAP | {"Event": pulses()})
    assert read_recording(path, channel_names="Event=other").markers == ()


@EVERY_FORMAT
@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("Oz=eeg", "has no column or channel Oz. Name each once, from: .*C3"),
        ("C3=C4", "named '?C4"),
        ("C3=Oz,C3=Pz", "gives C3 twice"),
        ("C3=Oz,Pz", "Cannot understand 'Pz'"),
        ("C3=", "Cannot understand 'C3='"),
        ("C3=skip,C4=skip", "leaves nothing|no column holds a signal"),
    ],
)
def test_a_wrong_flag_is_explained(tmp_path, save, names, message):
    with pytest.raises(MindlarkError, match=message):
        read_recording(save(tmp_path, CAP), channel_names=names)


def test_too_few_names_show_the_pairs_to_type(tmp_path):
    path = as_edf(tmp_path, CAP)
    with pytest.raises(MindlarkError, match="has 2 EEG channels") as caught:
        read_recording(path, channel_names="Oz")
    fixed = read_recording(path, channel_names=advised_names(caught.value))
    assert fixed.eeg.info.channels == ("Oz", "C4")


@pytest.mark.parametrize(
    "save", [lambda *a: as_xdf(*a, kind="Data"), lambda *a: as_table(*a, unit="")]
)
def test_the_advice_for_a_file_with_no_eeg_works_and_is_safe_to_paste(tmp_path, save):
    channels = {"links": EEG[:, 0], "$(rechts)`x`": EEG[:, 1], "Stand": np.full(1000, 7.0)}
    path = save(tmp_path, channels)
    with pytest.raises(MindlarkError, match="holds no EEG") as caught:
        _ = read_recording(path).eeg
    assert advised_names(caught.value) == "links=eeg,_(rechts)_x_=eeg"
    for names in (advised_names(caught.value), "C3,C4,skip"):
        eeg = read_recording(path, channel_names=names).eeg
        np.testing.assert_allclose(eeg.samples, EEG[:, :2], atol=0.01)


def test_a_list_names_the_first_channels_of_an_unlabelled_stream(tmp_path):
    path = as_xdf(tmp_path, {f"Ch{at + 1}": EEG[:, at] for at in range(3)}, kind="Data")
    assert kinds(read_recording(path, channel_names="C3,C4")) == {
        "eeg": ("C3", "C4"),
        "other": ("Ch3",),
    }


def test_an_unlabelled_stream_in_the_unicorns_layout(tmp_path):
    state = np.column_stack((np.full(1000, 80), np.arange(1, 1001), np.ones(1000)))
    values = np.hstack((EEG, eeg_uv(1000, 6, seed=1) / 100, state))
    header = files.header(1, "Data", 250, [("", "", "")] * 17)
    path = files.save(tmp_path / "a.xdf", header, files.samples(1, np.arange(1000) / 250, values))
    assert [len(info.channels) for info in read_recording(path).infos] == [8, 6, 3]
    named = read_recording(path, channel_names="Fz,C3,Cz,C4,Pz,PO7,Oz,PO8").eeg
    assert named.info.channels[1] == "C3"
    np.testing.assert_allclose(named.samples, EEG, atol=1e-4)


def test_markers_stay_on_a_stream_that_becomes_the_main_one(tmp_path):
    parts = [files.header(1, "Data", 100, [("A", "", "")])]
    parts += [files.header(2, "Data", 250, [("B", "", "")])]
    parts += [files.samples(1, np.arange(600) / 100, eeg_uv(600, 1))]
    parts += [files.samples(2, 1.5 + np.arange(1000) / 250, np.arange(1000.0)[:, None] / 2)]
    path = files.save(tmp_path / "a.xdf", *parts, files.marker_stream(3, [3.5], ["go"]))
    recording = read_recording(path, channel_names="B=Cz")
    assert (recording.eeg.start_s, marks(recording)) == (0, [(2.0, "go")])


def test_an_event_in_both_the_annotations_and_a_channel_counts_once(tmp_path):
    path = save_edf(tmp_path / "a.edf", CAP | {"Marker": pulses()}, annotations=[(1.0, "1")])
    recording = read_recording(path)
    assert marks(recording) == PULSES
    for name in ("copy.xdf", "copy.bdf", "copy.csv"):
        write_recording(recording, tmp_path / name)
        assert marks(read_recording(tmp_path / name)) == PULSES


def test_a_pulse_on_the_first_sample_is_a_marker_and_an_idle_level_is_not(tmp_path):
    first, idle = pulses(), np.where(pulses(), pulses(), 255)
    first[0] = 9
    assert marks(read_recording(as_edf(tmp_path, CAP | {"TRG": first})))[0] == (0, "9")
    assert marks(read_recording(as_edf(tmp_path, CAP | {"TRG": idle}))) == PULSES


def test_an_edf_whose_version_field_holds_a_date(tmp_path):
    path = as_edf(tmp_path, CAP)
    path.write_bytes(b"20160817" + path.read_bytes()[8:])
    np.testing.assert_allclose(read_recording(path).eeg.samples, EEG[:, :2], atol=0.01)


@pytest.mark.parametrize("title", [b"", b"time,C3,C4\n" + b"0.1,2,3\n" * 40])
@pytest.mark.parametrize("dtype", ["<f4", "<f8", "<i2", "u1"])
def test_an_unknown_binary_file_is_called_unknown(tmp_path, dtype, title):
    (tmp_path / "a.csv").write_bytes(title + (np.abs(EEG) * 3).astype(dtype).tobytes())
    with pytest.raises(MindlarkError, match=r"not a recording in a known format.*unknown binary"):
        read_recording(tmp_path / "a.csv")


def test_a_trigger_is_known_by_its_type_or_its_streams(tmp_path):
    times_s, codes = np.arange(1000) / 250, pulses()[:, None]
    parts = [files.header(1, "EEG", 250, [("C3", "EEG", ""), ("X9", "stim", "")])]
    parts += [files.samples(1, times_s, np.hstack((EEG[:, :1], codes)))]
    parts += [files.header(2, "Markers", 250, [("", "", "")]), files.samples(2, times_s, 5 * codes)]
    recording = read_recording(files.save(tmp_path / "a.xdf", *parts))
    assert sorted(marks(recording)) == [(1, "1"), (1, "5"), (3, "10"), (3, "2")]


def test_codes_on_a_channel_that_claims_to_be_in_volts(tmp_path):
    path = save_edf(tmp_path / "a.edf", {"C3": EEG[:, 0] / 1e3, "Zed": pulses()}, unit="V")
    assert marks(read_recording(path)) == PULSES


def test_codes_in_a_column_of_no_known_kind_are_offered_as_markers(tmp_path):
    path = as_table(tmp_path, CAP | {"Taste": pulses(), "run": np.ones(1000)}, unit="")
    names = advised_names(read_recording(path).notes[0])
    recording = read_recording(path, channel_names=names)
    assert (marks(recording), recording.notes) == (PULSES, ())


def test_an_edfs_counter_that_skips_is_noted_and_its_mangled_unit_is_microvolts(tmp_path):
    counter = (np.arange(1000) + 20 * (np.arange(1000) > 500)) % 128
    recording = read_recording(save_edf(tmp_path / "a.edf", CAP | {"COUNTER": counter}, unit="?V"))
    assert (len(recording.eeg), recording.eeg.info.units) == (1000, ("uV", "uV"))
    assert recording.notes[0].startswith("COUNTER skips 20 samples, the first at 2.0 s")
