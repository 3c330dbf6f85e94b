"""Lines such as "forward ON" on a serial port, for an Arduino."""

import time
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import ClassVar

from mindlark.actions.action import Action, state_text
from mindlark.actions.targets import base
from mindlark.core import MindlarkError
from mindlark.core.errors import AbsentError
from mindlark.sources.serial_port import SerialTransport, serial_connector

_BAUD = 115200
_BOOTLOADER_S = 2.0


class SerialTarget(base.Target):
    keys: ClassVar[Mapping[str, type]] = {"serial": str, "baud": int}

    def __init__(self, actions: Sequence[Action], folder: Path) -> None:
        given = [action for action in actions if "baud" in action.settings]
        baud = given[0].settings["baud"] if given else _BAUD
        for action in given:
            if action.settings["baud"] != baud:
                cause = f"An earlier action opens this port at {baud} baud."
                raise base.mistake(action, cause, "Give it one baud rate.", "baud")
        self.name = f"The port {actions[0].target}"
        self._open = serial_connector(actions[0].target, baud)
        self._port: SerialTransport | None = None

    @staticmethod
    def check(action: Action) -> None:
        if not 300 <= action.settings.get("baud", _BAUD) <= 4_000_000:
            remedy = "Give that of the sketch's Serial.begin, such as 9600."
            raise base.mistake(action, "No port has this baud rate.", remedy, "baud")

    @staticmethod
    def link(action: Action) -> Hashable:
        return action.target

    def connect(self) -> bool:
        with self._closed_on_failure():
            if self._port:
                self._port.drop_input()  # a sketch whose prints are never read may stall
                return False
            self._port = self._open()
        if self._port.resets_on_open:
            time.sleep(_BOOTLOADER_S)
        return True

    def send(self, action: Action, is_on: bool) -> None:
        assert self._port
        with self._closed_on_failure():
            self._port.write(f"{action.name} {state_text(is_on)}\n".encode())

    def close(self) -> None:
        if self._port:
            self._port.close()
            self._port = None

    @contextmanager
    def _closed_on_failure(self) -> Iterator[None]:
        try:
            yield
        except MindlarkError as error:
            self.close()
            raise AbsentError(error.cause, error.remedy) from None
