"""What the user is told when a tool fails."""

import subprocess
from pathlib import Path

import pytest

from mindlark import MindlarkError
from mindlark.embedded.flashing.recorder import flash_recorder
from mindlark.embedded.flashing.tools import run_tool

# As PlatformIO's users report it from Apple Silicon. The summary pushes it out of the last lines.
NO_ROSETTA = (
    b"sh: /Users/me/.platformio/packages/toolchain-atmelavr/bin/avr-gcc: "
    b"Bad CPU type in executable\n" + b"*** [.pio/build/recorder/src/link.o] Error 126\n" * 9
)


@pytest.mark.parametrize(
    ("failing_step", "output", "remedy"),
    [
        ("build", NO_ROSETTA, "--install-rosetta"),
        ("build", b"InternetConnectionError: You are not connected", "--tool system"),
        ("upload", b"avrdude: stk500v2_ReceiveMessage(): timeout", "this port"),
    ],
)
def test_only_a_failed_upload_blames_the_port(monkeypatch, failing_step, output, remedy):
    def platformio(command, **_):
        assert "-Werror" not in Path(command[command.index("-d") + 1], "platformio.ini").read_text()
        fails = failing_step == ("upload" if "upload" in command else "build")
        return subprocess.CompletedProcess(command, int(fails), output if fails else b"")

    monkeypatch.setattr(subprocess, "run", platformio)
    with pytest.raises(MindlarkError) as failure:
        flash_recorder("COM3", "platformio")
    assert remedy in failure.value.remedy
    assert ("port" in failure.value.remedy) == (failing_step == "upload")


def test_an_intel_program_that_cannot_start_names_rosetta(monkeypatch):
    def spawn(command, **_):
        raise OSError(86, "Bad CPU type in executable", command[0])

    monkeypatch.setattr(subprocess, "run", spawn)
    with pytest.raises(MindlarkError, match="--install-rosetta"):
        run_tool("avrdude", ["avrdude"], "Check the port.", 1)
