"""WAV files of each depth, with Spike Recorder's markers beside them."""

import wave

import numpy as np
import pytest
from scipy.io import wavfile

from mindlark import MindlarkError, read_recording
from tests.formats.samples import PULSES, eeg_uv, marks

COUNTS = np.rint(eeg_uv(4000, 3)).astype("<i4") * 256
COMMENTS = "# Cues\n# Marker ID,\tTime (in s)\n"


def save(path, n_bytes=2, counts=COUNTS):
    frames = (counts << 16)[..., None].view("u1")[..., 4 - n_bytes :]
    with wave.open(str(path), "wb") as file:
        file.setparams((counts.shape[1], n_bytes, 1000, 0, "NONE", ""))
        file.writeframes((frames ^ (0x80 if n_bytes == 1 else 0)).tobytes())
    return path


@pytest.mark.parametrize("n_channels", [1, 3])
@pytest.mark.parametrize("n_bytes", [1, 2, 3, 4])
def test_every_depth_gives_the_same_counts(tmp_path, n_bytes, n_channels):
    eeg = read_recording(save(tmp_path / "a", n_bytes, COUNTS[:, :n_channels].copy())).eeg
    assert (eeg.info.rate_hz, eeg.info.channels) == (1000, ("Ch1", "Ch2", "Ch3")[:n_channels])
    np.testing.assert_array_equal(eeg.samples, COUNTS[:, :n_channels])


@pytest.mark.parametrize("scale", [1, 2**-15])
def test_floats_are_audio_up_to_full_scale_and_else_the_values(tmp_path, scale):
    wavfile.write(tmp_path / "a.wav", 250, (eeg_uv() * scale).astype("<f4"))
    np.testing.assert_allclose(read_recording(tmp_path / "a.wav").eeg.samples, eeg_uv(), rtol=1e-6)


@pytest.mark.parametrize(("rows", "expected"), [("1,\t1.0000\n2,\t3.0000\n", PULSES), ("", [])])
def test_the_markers_beside_it_are_found(tmp_path, rows, expected):
    (tmp_path / "a-events.txt").write_text(COMMENTS + rows)
    recording = read_recording(save(tmp_path / "a.wav"))
    assert marks(recording) == expected
    assert "not read" not in recording.notes[-1]


def test_a_cut_off_file_is_a_true_part_or_a_clear_error(tmp_path):
    path = save(tmp_path / "a.wav")
    whole = path.read_bytes()
    path.write_bytes(whole[:-6000])
    recording = read_recording(path)
    np.testing.assert_array_equal(recording.eeg.samples, COUNTS[:3000])
    assert "cut off" in recording.notes[-1]
    for size in range(12, 46):
        path.write_bytes(whole[:size])
        with pytest.raises(MindlarkError, match="damaged"):
            read_recording(path)
