"""BCI2000's .dat, in both versions of its header."""

from contextlib import suppress

import mne
import numpy as np
import pytest

from mindlark import Marker, MindlarkError, read_recording
from tests.formats.samples import eeg_uv

COUNTS = np.rint(eeg_uv(640, 2) * 50)
CODES = np.repeat([0, 1, 0, 300], 160)
PARAMETERS = {
    "SamplingRate": "160 256 1 % // in time",
    "ChannelNames": "2 C3 C4 // names",
    "SourceChOffset": "2 0 100 0 % %",
    "SourceChGain": "2 0.02 0.5 1 % %",
}


def save(path, data_format=None, state="StimulusCode", **changes):
    """The code takes nine bits from the fourth, between two flags that are set."""
    first = "HeaderLen= {:6} SourceCh= 2 StatevectorLen= 2"
    first = f"BCI2000V= 1.1 {first} DataFormat= {data_format}" if data_format else first
    lines = ["", "[ State Vector Definition ] ", "Running 3 0 0 0", f"{state} 9 0 0 3"]
    lines += ["Recording 1 0 1 4", "[ Parameter Definition ] "]
    lines += [f"Source list {name}= {text}" for name, text in (PARAMETERS | changes).items()]
    rest = "\r\n".join(lines) + "\r\n\r\n"
    frames = np.zeros(len(COUNTS), [("values", data_format or "int16", 2), ("states", "<u2")])
    frames["values"], frames["states"] = COUNTS, CODES << 3 | 0x1007
    path.write_bytes((first.format(len(first.format(0) + rest)) + rest).encode() + frames.tobytes())
    return path


@pytest.mark.parametrize("state", ["StimulusCode", "TargetCode"])
@pytest.mark.parametrize("data_format", [None, "int16", "int32", "float32"])
def test_each_version_and_type(tmp_path, data_format, state):
    path = save(tmp_path / "a.dat", data_format, state)
    recording = read_recording(path)
    assert (recording.eeg.info.channels, recording.eeg.info.rate_hz) == (("C3", "C4"), 160)
    counts = mne.io.read_raw_bci2k(path, preload=True, verbose="error").get_data()[:2].T
    np.testing.assert_allclose(recording.eeg.samples, (counts - (0, 100)) * (0.02, 0.5))
    assert recording.markers == (Marker(1, "1", 1), Marker(3, "300", 1))


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({"SamplingRate": "160Hz", "ChannelNames": "0 // none"}, ("Ch1", "Ch2")),
        ({"SamplingRate": "0.16kHz", "ChannelNames": "2 Left%20ear %"}, ("Left ear", "Ch2")),
        ({"SourceChGain": "{ a b } 0.02muV 5e-4mV"}, ("C3", "C4")),
    ],
)
def test_each_way_of_writing_a_parameter(tmp_path, changes, names):
    eeg = read_recording(save(tmp_path / "a.dat", **changes)).eeg
    assert (eeg.info.channels, eeg.info.rate_hz) == (names, 160)
    np.testing.assert_allclose(eeg.samples, (COUNTS - (0, 100)) * (0.02, 0.5))


def test_damage_gives_a_recording_or_a_clear_error(tmp_path):
    path = save(tmp_path / "a.dat", "float32")
    whole, n_read = path.read_bytes(), 0
    for at in range(whole.index(b"\r\n\r\n") + 20):
        for damaged in (
            whole[:at],
            *(whole[:at] + b + whole[at + 1 :] for b in (b"9", b"0", b"x")),
        ):
            path.write_bytes(damaged)
            with suppress(MindlarkError):
                n_read += read_recording(path).duration_s > 0
    assert n_read > 500
