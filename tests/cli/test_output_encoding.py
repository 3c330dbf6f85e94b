import errno
import os
import subprocess
import sys

import numpy as np

from mindlark import Marker, Recording, Stream, StreamInfo, write_xdf


def test_text_that_the_output_cannot_spell_is_escaped(tmp_path):
    stream = Stream(StreamInfo("eeg", 250, ("Cz",)), np.zeros((500, 1)))
    write_xdf(Recording((stream,), (Marker(1.0, "é仰"),)), tmp_path / "run.xdf")
    printed = subprocess.check_output(
        [sys.executable, "-m", "mindlark", "info", tmp_path / "run.xdf"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},  # a pipe on Windows
    )
    assert b"\xe9\\u4ef0 (1)" in printed


def test_a_pipe_that_windows_finds_closed_ends_the_command_quietly(cli, monkeypatch):
    def closed(*_, **__):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("mindlark.cli.common.print", closed, raising=False)
    result = cli("ports", "--json")
    assert (result.exit_code, result.stderr) == (1, "")
