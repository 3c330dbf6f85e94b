import sys

import pytest

from mindlark import MindlarkError
from mindlark.formats.writing import check_target
from mindlark.formats.xdf.writer import XdfWriter


@pytest.mark.parametrize(
    "name", ["run 12:30.xdf", "what?.xdf", "nul.xdf", "COM3.xdf", "Aux .a.xdf"]
)
def test_a_name_that_windows_cannot_keep_is_refused_only_there(name, tmp_path, monkeypatch):
    check_target(tmp_path / name, overwrite=True)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(MindlarkError, match="Windows"):
        check_target(tmp_path / name, overwrite=True)
    with pytest.raises(MindlarkError, match="Windows"):
        XdfWriter(tmp_path / name, [], overwrite=True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["control.xdf", "com10.xdf", "a.nul.xdf", "séance 1.xdf"])
def test_a_name_that_is_only_like_one_is_written(name, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    XdfWriter(tmp_path / name, []).close()
    assert [path.name for path in tmp_path.iterdir()] == [name]
