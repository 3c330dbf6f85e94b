"""Printing, and the flags that several commands share. Text is printed as text, never as markup."""

import errno
import io
import json
import re
import sys
from collections.abc import Iterable
from typing import Annotated, Any

import typer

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
        raise
