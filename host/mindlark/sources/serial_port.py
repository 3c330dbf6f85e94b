"""A serial port as a transport, with a remedy for each way that opening it fails."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, repeat
from pathlib import Path

import serial

from mindlark.core import MindlarkError
from mindlark.core.errors import AbsentError
from mindlark.core.systems import for_system
from mindlark.sources.ports import list_ports, missing_port_advice
from mindlark.sources.transport import LinkLostError
from mindlark.traces.tap import trace
from mindlark.wire.native import POWER_ON_BAUD

if sys.platform == "win32":
    _PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError)
else:
    import termios

    _PORT_ERRORS = (OSError, ValueError, termios.error)

_READ_WAIT_S = 0.02
_WRITE_WAIT_S = 2.0
_WINDOWS_BUFFER_BYTES = 1 << 20  # pyserial asks for 4 KB, which 2000 Hz fills in 55 ms
_BY_ID = Path("/dev/serial/by-id")


class SerialTransport:
    """Holds the port for itself until `close`. Clear `is_traced` before it carries a secret.

    Raising DTR resets a board. With no `reset` it stays low, which only Windows allows.
    """

    def __init__(self, port: str, baud: int = POWER_ON_BAUD, *, reset: bool = True) -> None:
        self.name = port
        self.is_traced = True
        trace(port, "open", baud)
        try:
            self._port = serial.Serial(
                None, baud, timeout=_READ_WAIT_S, write_timeout=_WRITE_WAIT_S, exclusive=True
            )
            self._port.port = port
            self._port.dtr = self._port.rts = raises_dtr = reset or sys.platform != "win32"
            self._port.open()
        except _PORT_ERRORS as error:
            raise explain_open_failure(port, error) from error
        if sys.platform == "linux":  # a USB bridge otherwise holds bytes back
            with suppress(NotImplementedError, *_PORT_ERRORS):  # not every driver offers it
                self._port.set_low_latency_mode(True)
        if hasattr(self._port, "set_buffer_size"):  # only on Windows
            self._port.set_buffer_size(rx_size=_WINDOWS_BUFFER_BYTES, tx_size=4096)
        self.resets_on_open = False
        with suppress(*_PORT_ERRORS):  # a port without modem lines cannot reset a board
            self._port.dtr = raises_dtr
            self.resets_on_open = raises_dtr

    @property
    def baud(self) -> int:
        return self._port.baudrate

    def set_baud(self, baud: int) -> None:
        if baud != self.baud:
            with self._in_use():
                self._port.baudrate = baud
            trace(self.name, "baud", baud)

    def read(self) -> bytes:
        with self._in_use():
            first = self._port.read(1)
            data = first + self._port.read(self._port.in_waiting) if first else b""
        if self.is_traced:
            trace(self.name, "read", data)
        return data

    def drop_input(self) -> None:
        with self._in_use():
            self._port.read(self._port.in_waiting)

    def write(self, data: bytes) -> None:
        if self.is_traced:
            trace(self.name, "write", data)
        with self._in_use():
            self._port.write(data)

    def close(self) -> None:
        trace(self.name, "close")
        # Windows drops DTR first on closing, and RTS alone resets a NodeMCU.
        with suppress(*_PORT_ERRORS):
            self._port.rts = False
        with suppress(*_PORT_ERRORS):
            self._port.close()

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        try:
            yield
        except _PORT_ERRORS as error:
            trace(self.name, "note", repr(error))
            raise LinkLostError(
                f"The port {self.name} stopped working.",
                "Check the USB cable, and that no other program reads the port.",
            ) from error


def serial_connector(port: str, baud: int = POWER_ON_BAUD) -> Callable[[], SerialTransport]:
    """Opens `port` at the first call, and the same device at later ones."""
    names = chain([port], repeat(_lasting_name(port)))
    return lambda: SerialTransport(next(names), baud)


def _lasting_name(port: str) -> str:
    """A name that follows the device, for Linux may give it another number when it comes back."""
    if port.startswith("/dev/tty"):
        for link in _BY_ID.glob("*"):
            if link.resolve() == Path(port):
                return str(link)
    return port


def explain_open_failure(port: str, error: Exception) -> MindlarkError:
    code = getattr(error, "errno", None)
    # On Windows pyserial keeps only the text, and a port in use is "access denied".
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        present = ", ".join(found.port for found in list_ports()) or "none"
        return AbsentError(
            f"The port {port} does not exist.",
            f"Plug the board in and check the name. USB ports now: {present}. "
            + missing_port_advice(),
        )
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return AbsentError(
            f"The port {port} is busy: another program has it open.",
            "Close that program: another mindlark, a serial monitor or the OpenBCI GUI.",
        )
    if code in (errno.EACCES, errno.EPERM):
        elsewhere = "Try an administrator's account, and another USB socket."
        remedy = for_system(linux=_group_remedy(port), macos=elsewhere, windows=elsewhere)
        return AbsentError(f"You have no permission to open {port}.", remedy)
    return MindlarkError(
        f"{port} is not a working serial port.", "`mindlark ports` lists what is plugged in."
    )


def _group_remedy(port: str) -> str:
    with suppress(OSError, KeyError):
        if sys.platform != "win32" and os.stat(port).st_gid != 0:
            group = Path(port).group()
            return (
                f"It belongs to the group {group}. Join that once, with "
                f"`sudo usermod -aG {group} $USER`, then log out and in again."
            )
    return "Give it to a group that you are in (usually dialout), with a udev rule."
