"""What a link needs of whatever carries its bytes."""

from collections.abc import Iterator
from typing import Protocol

from mindlark.core import StreamInfo
from mindlark.core.clock import host_time_s
from mindlark.core.errors import AbsentError
from mindlark.traces.tap import trace

_QUOTED_BYTES = 160
_LONGEST_TURN_S = 0.1


class LinkLostError(AbsentError):
    """The transport is gone or the board does not answer. Connecting again may help."""


class Transport(Protocol):
    """`baud` is None where there is no such thing. Failures raise LinkLostError."""

    name: str
    resets_on_open: bool

    @property
    def baud(self) -> int | None: ...

    def set_baud(self, baud: int) -> None: ...

    def read(self) -> bytes:
        """What has arrived, after waiting a few hundredths of a second at most."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def turns_within(wait_s: float) -> Iterator[None]:
    """Turns of a loop that reads briefly, until it has listened for `wait_s`.

    A long turn means that this computer stood still, which says nothing about the board.
    """
    while wait_s > 0:
        begun_s = host_time_s()
        yield
        wait_s -= min(host_time_s() - begun_s, _LONGEST_TURN_S)


def trace_stream(transport: Transport, protocol: str, eeg: StreamInfo) -> None:
    """Tell a trace how to read the bytes that follow. Call it just before starting the board."""
    about = {"rate_hz": eeg.rate_hz, "channels": eeg.channels, "gains": list(map(int, eeg.gains))}
    trace(transport.name, "stream", {"protocol": protocol, **about})


def quote_heard(heard: bytes) -> str:
    """A sentence that shows what a board sent in place of an answer."""
    if not heard:
        return "It said nothing."
    tail = bytes(heard[-_QUOTED_BYTES:])
    text = " ".join(tail.decode("ascii", "replace").split())
    if text.isascii() and text.isprintable():
        return f'It said: "{text}".'
    return f"It sent bytes that end in {tail[-16:].hex(' ')}."
