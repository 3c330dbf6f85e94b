import os
import subprocess
import sys
import threading
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
import pyxdf

from mindlark.core.chunks import Chunk
from mindlark.core.errors import MindlarkError
from mindlark.core.recording import Marker, Recording, Stream, StreamInfo
from mindlark.formats import read_recording
from mindlark.formats.xdf.writer import XdfWriter, write_xdf

RAILS = ((-187500.0, 187499.97764825821),) * 2
EEG = StreamInfo("eeg", 250.0, ("C3", "<Aux> & é"), "cap", ("uV", "uV"), (24.0, 12.0), RAILS)
MOTION = StreamInfo("imu", 50.0, ("X",), "motion", ("g",))
UV_PER_COUNT = 4.5e6 / 24 / 2**23


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording.xdf"


@pytest.fixture
def recording():
    rng = np.random.default_rng(0)
    eeg = rng.integers(-(2**23), 2**23, (5000, 2)) * UV_PER_COUNT
    eeg[np.r_[0:3, 700, 702, 1000:1900, 4990:5000]] = np.nan
    return Recording(
        (Stream(MOTION, rng.normal(size=(900, 1)), 0.25, 1.001), Stream(EEG, eeg)),
        (Marker(1.0, "left", 4.0), Marker(5.123, "<右>\n"), Marker(19.0, "2.0")),
        start_utc=datetime(2025, 3, 4, 5, 6, 7, 89, tzinfo=UTC),
        task="imagery",
        events={"right": "b", "<left>": "a & b"},
    )


def test_everything_survives_a_round_trip(recording, path):
    write_xdf(recording, path)
    back = read_recording(path)
    assert (back.infos, back.markers, back.notes) == (recording.infos, recording.markers, ())
    assert (back.start_utc, back.task) == (recording.start_utc, "imagery")
    assert list(back.events.items()) == list(recording.events.items())
    for stream, original in zip(back.streams, recording.streams, strict=True):
        np.testing.assert_array_equal(stream.samples, original.samples)
        assert (stream.start_s, stream.skew) == pytest.approx((original.start_s, original.skew))


def test_pyxdf_reads_it(recording, path, caplog):
    write_xdf(recording, path)
    motion, eeg, markers = pyxdf.load_xdf(path, dejitter_timestamps=False)[0]
    present = np.flatnonzero(~np.isnan(recording.eeg.samples[:, 0]))
    np.testing.assert_array_equal(eeg["time_series"][:-1], recording.eeg.samples[present])
    np.testing.assert_allclose(eeg["time_stamps"][:-1], present / 250, atol=1e-6)
    assert motion["time_stamps"][-1] == pytest.approx(recording.streams[0].time_s(899), abs=1e-3)
    assert [row[0] for row in markers["time_series"]] == [m.label for m in recording.markers]
    assert not [record for record in caplog.records if record.levelname == "ERROR"]


def test_an_open_file_is_synced_and_readable_with_its_gap(path, monkeypatch):
    synced = threading.Event()
    monkeypatch.setattr(os, "fsync", lambda _: synced.set())
    with XdfWriter(path, [EEG]) as writer:
        writer.write(Chunk(0, 0, 0.0, np.ones((2, 2))))
        writer.write(Chunk(0, 3, 0.012, np.ones((1, 2))))
        assert synced.wait(30)
        np.testing.assert_array_equal(read_recording(path).eeg.samples[:, 0], [1, 1, np.nan, 1])


def test_a_file_is_only_overwritten_when_asked(recording, path):
    path.write_text("precious")
    for write in (lambda: XdfWriter(path, [EEG]), lambda: write_xdf(recording, path)):
        with pytest.raises(MindlarkError, match="exists already"):
            write()
    assert path.read_text() == "precious"
    write_xdf(replace(recording, task="p300"), path, overwrite=True)
    assert read_recording(path).task == "p300"


FILL_THE_DISK = """
import resource, sys
import numpy as np
from mindlark.core.chunks import Chunk
from mindlark.core.errors import MindlarkError
from mindlark.core.recording import StreamInfo
from mindlark.formats.xdf.writer import XdfWriter
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
try:
    with XdfWriter(sys.argv[1], [StreamInfo("eeg", 100.0, ("C3",))]) as writer:
        for at in range(0, 5000, 50):
            writer.write(Chunk(0, at, at / 100, np.arange(at, at + 50.0)[:, None]))
except MindlarkError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_running_out_of_space_is_explained_and_keeps_what_was_written(path):
    said = subprocess.check_output([sys.executable, "-B", "-c", FILL_THE_DISK, path], text=True)
    assert "Free some space" in said
    values = read_recording(path).eeg.samples[:, 0]
    assert len(values) > 1000
    np.testing.assert_array_equal(values, np.arange(len(values)))
