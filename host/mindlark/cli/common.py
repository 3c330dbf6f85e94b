"""Printing, and the flags that several commands share. Text is printed as text, never as markup."""

import errno
import io
import json
import os
import re
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Annotated, Any

import typer

from mindlark.core import MindlarkError

JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Names and markers come from files, and must not be able to steer the terminal."""
    return _CONTROL_CHARACTERS.sub("?", text)


def escape_unprintable() -> None:
    """A pipe on Windows, or an ASCII locale, cannot spell every marker."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def say(text: str = "") -> None:
    _print_line(printable(text))


def warn(text: str) -> None:
    with suppress(OSError):  # a full log must not stop a recording, or a robot from being stopped
        print(printable(text), file=sys.stderr, flush=True)


def warn_all(notes: Iterable[str]) -> None:
    for note in notes:
        warn(f"Note: {note}")


def print_json(value: dict[str, Any]) -> None:
    _print_line(json.dumps(value, allow_nan=False))


def _print_line(line: str) -> None:
    try:
        print(line, flush=True)
    except OSError as error:
        if error.errno == errno.EINVAL:  # Windows' word for a closed pipe, on which Typer exits
            raise BrokenPipeError(errno.EPIPE, "The output was closed") from None
        if isinstance(error, BrokenPipeError):
            raise
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())  # or Python's last flush fails aloud
        raise MindlarkError(
            f"Cannot write to standard output: {error.strerror}.",
            "Free some space on its disk, or send it elsewhere.",
        ) from None


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """Ctrl-C ends the block quietly, and so do a service manager and a terminal that closes."""
    with ExitStack() as restoring, suppress(KeyboardInterrupt):
        for name in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK"):
            number = getattr(signal, name, None)
            is_ours = threading.current_thread() is threading.main_thread()
            if number and is_ours and signal.getsignal(number) == signal.SIG_DFL:  # not under nohup
                restoring.callback(signal.signal, number, signal.SIG_DFL)
                signal.signal(number, signal.default_int_handler)
        yield
