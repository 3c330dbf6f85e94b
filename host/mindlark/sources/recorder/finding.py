"""Asking USB ports whether a recorder is there, where their ids cannot tell."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from mindlark.core import MindlarkError
from mindlark.sources.ports import Port, list_ports
from mindlark.sources.recorder.link import RecorderLink
from mindlark.sources.serial_port import SerialTransport

_BOOTLOADER_S = 2.0


def identified_ports() -> list[Port]:
    """As `list_ports`, but those that may be a recorder are opened and asked, all at once."""
    with ThreadPoolExecutor() as pool:
        return list(pool.map(_identified, list_ports()))


def answers_as_recorder(port: str, bootloader_s: float) -> bool:
    """Sends only HELLO, at one baud rate, which a running NodeMCU ignores."""
    with RecorderLink(SerialTransport(port)) as link:
        link.await_banner(bootloader_s)
        return link.ping(attempts=4) is not None


def _identified(port: Port) -> Port:
    try:
        is_recorder = port.may_be_recorder and answers_as_recorder(port.port, _BOOTLOADER_S)
    except MindlarkError as error:
        return replace(port, refusal=str(error))
    return replace(port, board="recorder") if is_recorder else port
