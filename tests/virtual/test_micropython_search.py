import pytest

from mindlark.virtual import micropython
from mindlark.virtual.micropython import micropython_command
from mindlark.virtual.receiver import VirtualReceiver


@pytest.fixture
def put_on_path(tmp_path, monkeypatch):
    """Makes a script the only `micropython` that can be found."""

    def put(script):
        program = tmp_path / "micropython"
        program.write_text(script)
        program.chmod(0o755)
        return str(program)

    monkeypatch.setenv("PATH", str(tmp_path))
    return put


def test_a_recent_one_on_the_path_comes_first(put_on_path):
    program = put_on_path("#!/bin/sh\necho True\n")
    assert micropython_command() == [program]


@pytest.mark.parametrize("script", ["#!/bin/sh\necho False\n", "#!/bin/sh\nexit 1\n", "junk"])
def test_an_old_or_broken_one_is_passed_over(put_on_path, monkeypatch, script):
    put_on_path(script)
    monkeypatch.setattr(micropython, "find_spec", lambda name: None)
    assert micropython_command() is None


def test_the_extra_serves_where_the_path_has_none(put_on_path):
    pytest.importorskip("micropython_unix")
    with VirtualReceiver() as receiver:
        assert receiver.interpreter == "MicroPython"
        assert 0 < receiver.board.free_heap_bytes() < 33 * 1024
