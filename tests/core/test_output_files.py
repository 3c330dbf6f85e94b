import errno

import pytest

from mindlark.core.errors import MindlarkError
from mindlark.core.output_files import replacing


@pytest.mark.parametrize(
    ("failure", "seen"),
    [(OSError(errno.ENOSPC, "Disk full"), MindlarkError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_else(tmp_path, failure, seen):
    path = tmp_path / "model"
    path.write_text("old")
    with pytest.raises(seen), replacing(path) as scratch:
        scratch.write_text("half")
        raise failure
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


def test_on_windows_a_file_that_is_open_elsewhere_is_the_likely_cause(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    with pytest.raises(MindlarkError, match="Close any program"), replacing(tmp_path / "a.csv"):
        raise PermissionError(13, "Access is denied")
