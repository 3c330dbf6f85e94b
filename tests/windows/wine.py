"""A Windows PC to type commands on: the Wine prefix that scripts/windows-setup.sh makes."""

import fcntl
import json
import os
import signal
import subprocess
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from tests.conftest import REPOSITORY

PREFIX = REPOSITORY / ".venv" / "wine"
DEVICES = PREFIX / "dosdevices"
CODE_PAGE = "cp1252"  # what Python writes to a pipe, in Western Europe and America

_ENVIRONMENT = {
    "PATH": os.environ["PATH"],
    "HOME": str(PREFIX),
    "LC_ALL": "C.UTF-8",
    "WINEPREFIX": str(PREFIX),
    "WINEDEBUG": "-all",
    "WINEPATH": r"C:\Python;C:\Python\Library\bin",
    # Wine 8's C library lacks functions that NumPy calls, and its debugger hangs after a crash.
    "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
    "PIP_NO_INDEX": "1",
    "PIP_FIND_LINKS": r"C:\wheels",
    "PIP_COMPILE": "0",  # compiling modules that are never imported would take minutes
}


@dataclass(frozen=True)
class Finished:
    exit_code: int
    stdout: str
    stderr: str

    @property
    def output(self):
        assert self.exit_code == 0, self.stdout + self.stderr
        return self.stdout

    @property
    def json(self):
        return json.loads(self.output)

    @property
    def error(self):
        assert self.exit_code == 1, self.stdout + self.stderr
        assert "Traceback" not in self.stderr, self.stderr
        return self.stderr


class Prompt:
    """cmd.exe, in a folder of drive D:."""

    def __init__(self, folder):
        self.folder = folder

    def run(self, line, **variables):
        with self.started(line, **variables) as process:
            stdout, stderr = process.communicate()
        return Finished(process.returncode, stdout, stderr)

    @contextmanager
    def started(self, line, **variables):
        with subprocess.Popen(
            ["wine", "cmd", "/c", "%TYPED%"],  # as an argument, Wine would escape its quotes
            cwd=self.folder,
            env=_ENVIRONMENT | variables | {"TYPED": line},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding=CODE_PAGE,
            errors="replace",
            start_new_session=True,
        ) as process:
            try:
                yield process
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)


def press_ctrl_c(process):
    """Wine turns the signal into Windows' event, in every program of the command."""
    os.killpg(process.pid, signal.SIGINT)


@contextmanager
def device(name, target):
    """A drive such as `d:`, or a port such as `com5`."""
    link = DEVICES / name
    link.unlink(missing_ok=True)
    link.symlink_to(target)
    try:
        yield
    finally:
        link.unlink()


@contextmanager
def booted(drive_d):
    with (PREFIX / "ready").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # a second run waits, for the drives are shared
        with device("d:", drive_d):
            try:
                # Started by a command instead, Wine's services would hold its pipes open.
                _control("wineserver", "--persistent")
                _control("wine", "wineboot")
                for port in DEVICES.glob("com*"):  # this machine's own
                    port.unlink()
                yield
            finally:
                _control("wineserver", "--kill")
                _control("wineserver", "--wait")


def _control(*command):
    quiet = subprocess.DEVNULL
    subprocess.run(command, cwd=PREFIX, env=_ENVIRONMENT, stdin=quiet, stdout=quiet, stderr=quiet)
