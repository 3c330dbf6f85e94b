"""Every link calls `trace`, which does nothing unless a `tracing` block is open."""

import platform
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from mindlark import __version__
from mindlark.core import MindlarkError
from mindlark.core.clock import host_time_s
from mindlark.traces.file import BYTE_KINDS, TraceEvent, event_line, header_line
from mindlark.traces.masking import masked


class Trace:
    """`events` counts what was traced. `failure` says why writing stopped early, if it did."""

    def __init__(self, file: TextIO) -> None:
        self.events = 0
        self.failure: str | None = None
        self.secrets: list[str] = []
        self._file = file
        self._held: list[TraceEvent] = []
        self._lock = threading.Lock()
        self._started_s = host_time_s()

    def add(self, link: str, kind: str, value: object) -> None:
        with self._lock:
            event = TraceEvent(host_time_s() - self._started_s, link, kind, value)
            self.events += 1
            if self.secrets:  # one may be split between reads, so they are masked at the end
                self._held.append(event)
            else:
                self.write(event_line(event))

    def write(self, line: str) -> None:
        if self.failure is None and not self._file.closed:
            try:
                self._file.write(line)
            except OSError as error:  # a full disk must not end a recording
                self.failure = error.strerror

    def finish(self) -> None:
        with self._lock, suppress(OSError), self._file:
            for event in masked(self._held, self.secrets):
                self.write(event_line(event))


_open_traces: list[Trace] = []


def trace(link: str, kind: str, value: object = None) -> None:
    if value or kind not in BYTE_KINDS:
        for opened in _open_traces:
            opened.add(link, kind, value)


def hide_in_traces(*secrets: str) -> None:
    """From now on these are masked, should a board or a tool ever print them."""
    for opened in _open_traces:
        opened.secrets += filter(None, secrets)


@contextmanager
def tracing(path: str | Path, command: str = "") -> Iterator[Trace]:
    """Save all traffic with boards to a new file, which is removed again if there was none."""
    try:
        file = open(path, "x", encoding="ascii", newline="\n", buffering=1)  # noqa: SIM115
    except OSError as error:
        raise MindlarkError(
            f"Cannot make the trace {path}: {error.strerror}.",
            "Give --trace a new name, in a folder that you may write to.",
        ) from None
    opened = Trace(file)
    system = f"{platform.system()} {platform.release()} {platform.machine()}"
    about = {"command": command, "mindlark": __version__, "system": system}
    opened.write(header_line(about | {"python": platform.python_version()}))
    _open_traces.append(opened)
    try:
        yield opened
    except MindlarkError as error:
        if opened.events:
            opened.add("", "error", error.cause)
        raise
    finally:
        _open_traces.remove(opened)
        opened.finish()
        if not opened.events:
            Path(path).unlink(missing_ok=True)
