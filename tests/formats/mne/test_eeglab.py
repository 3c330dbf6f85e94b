import struct
import zlib

import numpy as np
import pytest
from scipy.io import savemat

from mindlark import MindlarkError, read_recording
from tests.formats.samples import eeg_uv, marks

EEG = eeg_uv(512, 2).astype("<f4")


def dataset(**changes):
    return {
        "nbchan": 2,
        "pnts": 512,
        "trials": 1,
        "srate": 128.0,
        "data": EEG.T,
        "chanlocs": np.array([("C3",), ("C4",)], [("labels", "O")]),
        "event": np.array([("left", 129.0), (2.0, 385.0)], [("type", "O"), ("latency", "O")]),
    } | changes


@pytest.mark.parametrize("name", ["a.set", "renamed"])
@pytest.mark.parametrize("is_nested", [False, True])
@pytest.mark.parametrize("data", [EEG.T, "a.fdt"], ids=["inside", "beside"])
def test_each_way_that_eeglab_saves(tmp_path, name, is_nested, data):
    (tmp_path / "a.fdt").write_bytes(EEG.tobytes())
    fields = dataset(data=data)
    variables = {"EEG": fields} if is_nested else fields
    savemat(tmp_path / name, variables, appendmat=False, do_compression=is_nested)
    recording = read_recording(tmp_path / name)
    assert (recording.eeg.info.channels, recording.eeg.info.rate_hz) == (("C3", "C4"), 128)
    np.testing.assert_allclose(recording.eeg.samples, EEG, rtol=1e-6)
    assert marks(recording) == [(1, "left"), (3, "2")]


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"x": EEG}, "not an EEGLAB dataset"),
        (dataset(trials=4), "cut into epochs"),
        (dataset(data="gone.fdt"), ".fdt file, which is missing"),
        (dataset(data="b.fdt", pnts=2**30), "and the limit is"),
        (dataset(data="b.fdt", nbchan=10**8), "and the limit is"),
        (dataset(data="b.fdt", pnts=1024), "damaged EEGLAB file"),
    ],
)
def test_what_cannot_be_read_is_explained(tmp_path, variables, message):
    (tmp_path / "b.fdt").write_bytes(EEG.tobytes())
    savemat(tmp_path / "a.set", variables, appendmat=False)
    with pytest.raises(MindlarkError, match=message):
        read_recording(tmp_path / "a.set")


def test_a_file_that_would_expand_too_far_is_refused_unexpanded(tmp_path):
    savemat(tmp_path / "a.set", {}, appendmat=False)
    packed = zlib.compress(struct.pack("<II", 14, 2**32 - 8))
    with (tmp_path / "a.set").open("ab") as file:
        file.write((struct.pack("<II", 15, len(packed)) + packed) * 2)
    with pytest.raises(MindlarkError, match="expands past the limit"):
        read_recording(tmp_path / "a.set")


def test_the_samples_file_points_to_its_dataset(tmp_path):
    (tmp_path / "a.fdt").write_bytes(EEG.tobytes())
    savemat(tmp_path / "a.set", dataset(data="a.fdt"), appendmat=False)
    with pytest.raises(MindlarkError, match=r"Name .*a\.set instead"):
        read_recording(tmp_path / "a.fdt")
