"""The ESP8266 bridge's own program, between a recorder's UART1 and loopback."""

import secrets
from typing import Self

import serial

from mindlark.core import MindlarkError, on_failure
from mindlark.virtual.micropython import (
    LOOPBACK,
    Interpreter,
    VirtualEsp8266,
    available_interpreter,
    free_port,
)
from mindlark.wire.wifi import KEY_BYTES, UART_BAUD


class VirtualBridge:
    """A context manager. `uart_port` is a virtual recorder's `wifi_port`.

    Decisions go as OSC to `receiver`, an (address, port) pair. `key` is the pairing key, a fresh
    one if None. Port 0 picks a free port, which `port` then holds. `board` is the running program.
    """

    board: VirtualEsp8266

    def __init__(
        self,
        uart_port: str,
        receiver: tuple[str, int] | None = None,
        key: bytes | None = None,
        *,
        port: int = 0,
        host_timeout_s: int = 20,
        interpreter: Interpreter | None = None,
    ) -> None:
        self.key = secrets.token_bytes(KEY_BYTES) if key is None else key
        self.port = port
        self.interpreter: Interpreter = interpreter or available_interpreter()
        self._uart_port = uart_port
        self._settings = {"wifi_name": "virtual", "host_timeout_s": host_timeout_s}
        if receiver is not None:
            self._settings |= {"receiver": receiver[0], "osc_port": receiver[1]}

    @property
    def source(self) -> str:
        """What to give to --source."""
        return f"wifi:{LOOPBACK}:{self.port}"

    def __enter__(self) -> Self:
        self.port = free_port(self.port)
        settings = self._settings | {"port": self.port, "key": self.key.hex()}
        with self._open_uart() as uart:
            self.board = VirtualEsp8266("bridge", settings, self.interpreter, uart=uart.fileno())
            with on_failure(self.board.close):
                self.board.expect("listening")
        return self

    def __exit__(self, *exception: object) -> None:
        self.board.close()

    def _open_uart(self) -> serial.Serial:
        try:
            return serial.Serial(self._uart_port, UART_BAUD, timeout=0)
        except OSError:
            raise MindlarkError(
                f"Cannot open {self._uart_port}.", "Give a running virtual recorder's wifi_port."
            ) from None
