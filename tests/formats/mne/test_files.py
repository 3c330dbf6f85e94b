import os
import struct
from contextlib import suppress
from datetime import UTC, datetime

import mne
import numpy as np
import pytest

from mindlark import Marker, MindlarkError, from_mne, read_recording, to_mne, write_recording
from mindlark.formats.errors import MAX_CHANNELS, MAX_FILE_BYTES, MAX_TEXT_BYTES

COUNTS = np.random.default_rng(0).integers(-1000, 1000, (300, 2)).astype("<i2")
HEADER = """Brain Vision Data Exchange Header File Version 1.0
[Common Infos]
Codepage=UTF-8
DataFile=run.eeg
MarkerFile=run.vmrk
DataFormat=BINARY
DataOrientation=MULTIPLEXED
NumberOfChannels=2
SamplingInterval=10000
[Binary Infos]
BinaryFormat=INT_16
[Channel Infos]
Ch1=C3,,1,µV
Ch2=C4,,0.001,mV
"""
MARKERS = """Brain Vision Data Exchange Marker File, Version 1.0
[Common Infos]
Codepage=UTF-8
DataFile=run.eeg
[Marker Infos]
Mk1=Stimulus,S  1,151,1,0
"""


def write_brainvision(path):
    path.write_text(HEADER, encoding="utf-8")
    path.with_name("run.vmrk").write_text(MARKERS)
    COUNTS.tofile(path.with_name("run.eeg"))


def write_gdf(path, version=b"1.25"):
    """Three one-second records. A count is a microvolt, though C4 states another unit."""
    is_first = version < b"1.9"
    fixed = bytearray((b"GDF " + version).ljust(256, b"\0"))
    struct.pack_into("<q", fixed, 184, 768 if is_first else 3)
    struct.pack_into("<qIII", fixed, 236, 3, 1, 1, 2)
    fields = b"C3".ljust(16) + b"C4".ljust(16) + bytes(160)
    fields += b"uV      mV      " if is_first else bytes(12) + struct.pack("<2H", 4275, 4276)
    top = 1 if is_first else 1e6
    fields += struct.pack("<4d", -1000, -top, 1000, top)
    fields += struct.pack("<4q" if is_first else "<4d", -1000, -1000, 1000, 1000)
    fields += bytes(160) + struct.pack("<4i", 100, 100, 3, 3) + bytes(64)
    events = struct.pack("<II", 1 + (100 << 8), 1) if is_first else struct.pack("<If", 257, 100)
    records = COUNTS.reshape(3, 100, 2).transpose(0, 2, 1).tobytes()
    path.write_bytes(fixed + fields + records + events + struct.pack("<IH", 151, 769))


def write_fif(path):
    raw = mne.io.RawArray(COUNTS.T * 1e-6, mne.create_info(["C3", "C4"], 100, "eeg"), verbose=False)
    raw.set_annotations(mne.Annotations(1.5, 0, "left"))
    raw.save(path.with_name("saved_raw.fif"), verbose=False)
    path.with_name("saved_raw.fif").rename(path)


FILES = {
    "769": write_gdf,
    "769 ": lambda path: write_gdf(path, b"2.20"),
    "left": write_fif,
    "Stimulus/S  1": write_brainvision,
}


@pytest.mark.parametrize("name", ["run", "run.edf"])
@pytest.mark.parametrize("label", FILES)
def test_files_are_read_by_content(tmp_path, label, name):
    FILES[label](tmp_path / name)
    recording = read_recording(tmp_path / name)
    assert (recording.eeg.info.channels, recording.eeg.info.rate_hz) == (("C3", "C4"), 100)
    np.testing.assert_allclose(recording.eeg.samples, COUNTS, atol=1e-3)
    assert [(m.time_s, m.label) for m in recording.markers] == [(1.5, label.strip())]
    assert recording.notes == ()


@pytest.mark.parametrize("label", FILES)
def test_a_cut_off_file_is_a_clear_error_or_a_true_part(tmp_path, label):
    path = tmp_path / "run.dat"
    FILES[label](path)
    whole = path.read_bytes()
    for size in range(60, len(whole), len(whole) // 7):
        path.write_bytes(whole[:size])
        with suppress(MindlarkError):
            samples = read_recording(path).eeg.samples
            np.testing.assert_allclose(samples, COUNTS[: len(samples)], atol=1e-3)
    path.write_bytes(whole[:60])
    with pytest.raises(MindlarkError, match=r"damaged|missing"):
        read_recording(path)


def test_brainvision_says_which_of_its_files_is_wanted(tmp_path):
    write_brainvision(tmp_path / "run.vhdr")
    with pytest.raises(MindlarkError, match=r"Name the \.vhdr"):
        read_recording(tmp_path / "run.vmrk")
    (tmp_path / "run.vmrk").unlink()
    assert "marker file is missing" in read_recording(tmp_path / "run.vhdr").notes[0]
    (tmp_path / "run.eeg").unlink()
    with pytest.raises(MindlarkError, match=r"run\.eeg"):
        read_recording(tmp_path / "run.vhdr")


@pytest.mark.parametrize("start", [None, datetime(2024, 1, 1, tzinfo=UTC)])
def test_a_cropped_raw_keeps_its_markers_on_their_samples(start):
    data = np.vstack([COUNTS.T * 1e-6, np.arange(300), np.arange(300) == 200])
    info = mne.create_info(["C3", "EOG", "dial", "STI 014"], 100, ["eeg", "eog", "misc", "stim"])
    raw = mne.io.RawArray(data, info, verbose=False).set_meas_date(start)
    recording = from_mne(raw.set_annotations(mne.Annotations(1.5, 0.25, "left")).crop(1))
    assert recording.markers == (Marker(0.5, "left", 0.25), Marker(1.0, "1"))
    assert [info.channels for info in recording.infos] == [("C3",), ("EOG", "dial")]
    np.testing.assert_allclose(recording.eeg.samples[:, 0], COUNTS[100:, 0])
    back = to_mne(recording)
    np.testing.assert_allclose(back.get_data(), data[:3, 100:])
    assert from_mne(back).markers == recording.markers


@pytest.mark.parametrize("kind", ["edf", "xdf", "gdf", "vhdr"])
def test_too_many_channels_are_refused_from_the_header(tmp_path, kind):
    path, many = tmp_path / f"run.{kind}", MAX_CHANNELS + 1
    write_gdf(tmp_path / "run.gdf")
    write_brainvision(tmp_path / "run.vhdr")
    if kind in ("edf", "xdf"):
        write_recording(read_recording(tmp_path / "run.gdf"), path)
    content = path.read_bytes()
    stated = {
        "edf": content[:252] + b"%d" % many + content[256:],
        "gdf": content[:252] + struct.pack("<I", many) + content[256:],
        "xdf": content.replace(
            b"2</channel_count><nominal_srate>100.0", b"%d</channel_count><nominal_srate>10" % many
        ),
        "vhdr": content.replace(b"Channels=2", b"Channels=%d" % many),
    }
    path.write_bytes(stated[kind])
    with pytest.raises(MindlarkError, match=f"{many} channels"):
        read_recording(path)


@pytest.mark.parametrize(
    ("head", "limit"),
    [(b"XDF:", MAX_FILE_BYTES), (b"time_s,C3\n" + b"0,1\n" * 2000, MAX_TEXT_BYTES)],
    ids=["xdf", "csv"],
)
def test_an_oversized_file_is_refused_unread(tmp_path, head, limit):
    path = tmp_path / "huge"
    path.write_bytes(head)
    os.truncate(path, limit + 1)  # sparse, so it takes no room
    try:
        with pytest.raises(MindlarkError, match="larger than the limit"):
            read_recording(path)
    finally:
        path.unlink()
