"""A damaged file gives a recording or a clear error, and nothing else."""

import tracemalloc
from contextlib import suppress

import edfio
import numpy as np
import pytest

from mindlark.core.errors import MindlarkError
from mindlark.core.recording import Marker, Recording, Stream, StreamInfo
from mindlark.formats import read_recording
from mindlark.formats.xdf.writer import write_xdf
from tests.formats.xdf import files as xdf_files

VALUES = np.arange(40.0)


def write_ours(path):
    stream = Stream(StreamInfo("eeg", 4.0, ("C3",)), VALUES[:, None])
    write_xdf(Recording((stream,), (Marker(2.0, "cue"),)), path)


def write_foreign(path):
    xdf_files.save(
        path,
        xdf_files.header(1, rate_hz=4),
        xdf_files.samples(1, VALUES[:20] / 4, VALUES[:20]),
        xdf_files.marker_stream(2, [2.0], ["cue"]),
        *(xdf_files.clock_offset(1, time_s, 0.001) for time_s in (0, 5, 10)),
        xdf_files.samples(1, [5.0, *[None] * 19], VALUES[20:]),
    )


def write_edf(path):
    signal = edfio.EdfSignal(VALUES, 4, label="C3", physical_range=(-32768, 32767))
    edfio.Edf([signal], annotations=[edfio.EdfAnnotation(2, None, "cue")]).write(path)


@pytest.fixture(params=[write_ours, write_foreign, write_edf])
def path(request, tmp_path):
    request.param(tmp_path / "sample")
    return tmp_path / "sample"


def test_a_file_cut_at_any_byte_is_read_up_to_the_cut(path):
    whole, lengths = path.read_bytes(), []
    for size in range(len(whole) + 1):
        path.write_bytes(whole[:size])
        try:
            streams = read_recording(path).streams
        except MindlarkError:
            streams = ()
        values = streams[0].samples[:, 0] if streams else []
        np.testing.assert_array_equal(values, VALUES[: len(values)])
        lengths.append(len(values))
    assert lengths == sorted(lengths)
    assert set(lengths) == set(range(0, 41, 1 if whole.startswith(b"XDF") else 4))


def test_corrupt_bytes_cause_no_traceback_and_no_huge_allocation(path):
    whole, rng, n_read = path.read_bytes(), np.random.default_rng(0), 0
    tracemalloc.start()
    try:
        for _ in range(300):
            damaged = bytearray(whole)
            for at in rng.integers(len(whole), size=rng.integers(1, 6)):
                damaged[at] = rng.choice([rng.integers(256), 0, 8, 0x7F, 0xFF, ord("9")])
            path.write_bytes(damaged)
            with suppress(MindlarkError):
                recording = read_recording(path)
                assert np.isfinite(
                    [recording.duration_s, *(m.time_s for m in recording.markers)]
                ).all()
                for stream in recording.streams:
                    assert len(stream) * len(stream.info.channels) < 40_000_000
                    stream.read(0, 100)
                    stream.read(max(0, len(stream) - 100), len(stream))
                n_read += 1
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    assert n_read > 50


def test_reading_resumes_after_a_damaged_part(tmp_path):
    path = tmp_path / "sample"
    write_ours(path)
    whole = bytearray(path.read_bytes())
    at = whole.index(np.float64(13).tobytes())
    whole[at - 60 : at + 60] = b"\xff" * 120
    path.write_bytes(whole)
    recording = read_recording(path)
    np.testing.assert_array_equal(recording.eeg.samples[20:, 0], VALUES[20:])
    assert np.isnan(recording.eeg.samples[13, 0])
    assert "skipped" in recording.notes[0]
