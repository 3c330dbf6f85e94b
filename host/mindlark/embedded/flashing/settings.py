"""An ESP8266 program's settings, checked on the host, where a mistake is easy to see."""

import ipaddress
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from mindlark.core import MindlarkError


@dataclass(frozen=True)
class Wifi:
    """A 2.4 GHz network. An empty password means an open one."""

    name: str
    password: str = field(repr=False)

    def __post_init__(self) -> None:
        if not self.name.isprintable() or not 1 <= len(self.name.encode()) <= 32:
            raise MindlarkError(
                "A Wi-Fi name has 1 to 32 bytes of text.", "Give the name with --wifi-name."
            )
        is_passphrase = self.password.isprintable() and 8 <= len(self.password.encode()) <= 63
        if self.password and not (is_passphrase or re.fullmatch("[0-9a-fA-F]{64}", self.password)):
            raise MindlarkError(
                "A Wi-Fi password is one line of 8 to 63 characters.",
                "Check it, or leave it empty for an open network.",
            )

    def settings(self) -> dict[str, object]:
        return {"wifi_name": self.name, "wifi_password": self.password}


def read_password(path: Path) -> str:
    # The path stays out of the message: people type the password itself there by mistake.
    try:
        return path.read_text(encoding="utf-8-sig").rstrip("\r\n")
    except (OSError, UnicodeError):
        raise MindlarkError(
            "Cannot read the file given with --wifi-password-file.",
            "Give the path of a UTF-8 text file that holds the password alone.",
        ) from None


def receiver_settings(
    osc_port: int, allowed_sender: str | None, flicker_hz: Iterable[float] = ()
) -> dict[str, object]:
    """Give `flicker_hz` only once the user has agreed to flicker."""
    _check_port(osc_port)
    _check_address(allowed_sender, "--allowed-sender the PC's")
    return {"port": osc_port, "allowed_sender": allowed_sender, "flicker_hz": [*flicker_hz] or None}


def bridge_settings(udp_port: int, receiver: str | None, osc_port: int) -> dict[str, object]:
    _check_port(udp_port)
    _check_port(osc_port)
    _check_address(receiver, "--receiver a remembered name, or the receiver's")
    return {"port": udp_port, "receiver": receiver, "osc_port": osc_port}


def _check_port(port: int) -> None:
    if not 0 < port < 65536:
        raise MindlarkError(f"{port} is not a UDP port.", "Give one from 1 to 65535.")


def _check_address(address: str | None, whose: str) -> None:
    try:
        if address is not None:
            ipaddress.IPv4Address(address)
    except ValueError:
        raise MindlarkError(
            f"{address} is not an IPv4 address.", f"Give {whose} address, such as 192.168.1.20."
        ) from None
