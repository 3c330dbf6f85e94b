"""The trace file: lines of JSON, a header and then one event each (docs/reference/traces.md)."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from mindlark.core import MindlarkError

VERSION = 1
BYTE_KINDS = ("read", "write")

_HEAD_BYTES = 1024
_AS_SAVED = "Use the file as --trace saved it."


class TraceEvent(NamedTuple):
    """`value` is bytes for a `read` or a `write`, and otherwise any JSON value."""

    time_s: float
    link: str
    kind: str
    value: Any


def header_line(about: Mapping[str, str]) -> str:
    return _line({"mindlark_trace": VERSION, **about})


def event_line(event: TraceEvent) -> str:
    value = event.value.hex() if event.kind in BYTE_KINDS else event.value
    return _line([round(event.time_s, 6), event.link, event.kind, value])


def starts_a_trace(head: bytes) -> bool:
    return b'"mindlark_trace"' in head.partition(b"\n")[0]


def is_trace(path: str | Path) -> bool:
    with suppress(OSError, ValueError):
        if Path(path).is_file():  # a pipe would block
            with open(path, "rb") as file:
                return starts_a_trace(file.read(_HEAD_BYTES))
    return False


def read_trace(path: str | Path) -> Iterator[TraceEvent]:
    """The events in order. A last line that a crash cut short is left out."""
    try:
        with open(path, "rb") as file:
            _check_header(file.readline(), path)
            for number, line in enumerate(file, 2):
                if event := _event(line):
                    yield event
                elif line.strip() and line.endswith(b"\n"):
                    raise damaged_trace(path, f"line {number} is no event")
    except OSError as error:
        raise MindlarkError(f"Cannot read {path}: {error.strerror}.", "Check its name.") from None


def damaged_trace(path: str | Path, what: str) -> MindlarkError:
    return MindlarkError(f"{path} is a damaged trace: {what}.", _AS_SAVED)


def _check_header(line: bytes, path: str | Path) -> None:
    try:
        version = json.loads(line)["mindlark_trace"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise MindlarkError(f"{path} does not start as a trace does.", _AS_SAVED) from None
    if version != VERSION:
        raise MindlarkError(f"{path} is a trace of version {version!r}.", "Update Mindlark.")


def _event(line: bytes) -> TraceEvent | None:
    with suppress(ValueError, TypeError, OverflowError, RecursionError):
        match json.loads(line):
            case [int() | float() as time_s, str(link), str(kind), value] if math.isfinite(time_s):
                value = bytes.fromhex(value) if kind in BYTE_KINDS else value
                return TraceEvent(float(time_s), link, kind, value)
    return None


def _line(value: object) -> str:
    return json.dumps(value, separators=(",", ":")) + "\n"
