import io
import zipfile

import numpy as np
import pytest

from mindlark.core.errors import MindlarkError
from mindlark.decoding.model_file import load_model, save_model
from mindlark.live.loop import decode
from tests.decoding.examples import PIPELINES, first_seconds, session, trained


@pytest.fixture
def path(tmp_path):
    save_model(trained(), tmp_path / "model.mlk")
    return tmp_path / "model.mlk"


def rewrite(path, member, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, change(data) if name == member else data)


@pytest.mark.parametrize("pipeline", PIPELINES)
def test_a_saved_model_decides_the_same(path, pipeline):
    live = first_seconds(session(2), 6)
    save_model(trained(pipeline), path)
    assert list(decode(load_model(path), live)) == list(decode(trained(pipeline), live))


def test_a_changed_byte_is_refused_or_harmless(path):
    whole, live = path.read_bytes(), first_seconds(session(2), 3)
    expected, refused = list(decode(trained(), live)), 0
    for position in [*range(0, len(whole), 97), *range(len(whole) - 300, len(whole), 3)]:
        damaged = bytearray(whole)
        damaged[position] ^= 0x06
        path.write_bytes(damaged)
        try:
            assert list(decode(load_model(path), live)) == expected, position
        except MindlarkError:
            refused += 1
    assert refused > 50


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"version": 1', b'"version": 99', "newer Mindlark"),
        (b'"kind": "tangent"', b'"kind": "future"', "cannot run a model of kind 'future'"),
        (b'"intercept": 0.0', b'"intercept": 1e999', "damaged"),
        (b'"intercept": 0.0', b'"intercept": NaN', "damaged"),
        (b'"FC3",', b"", "damaged"),
        (b'"rate_hz"', b'"rate"', "damaged"),
    ],
)
def test_a_wrong_description_is_refused(path, old, new, message):
    rewrite(path, "model.json", lambda data: data.replace(old, new))
    with pytest.raises(MindlarkError, match=message):
        decode(load_model(path), session(2))


def test_an_array_of_objects_is_refused(path):
    content = io.BytesIO()
    np.save(content, np.array([{}]), allow_pickle=True)
    rewrite(path, "weights.npy", lambda _: content.getvalue())
    with pytest.raises(MindlarkError, match="not numeric"):
        load_model(path)
