"""Finding the board that is plugged in, by asking the USB ports whose ids cannot tell."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from mindlark.core import MindlarkError
from mindlark.core.errors import AbsentError
from mindlark.sources.ports import CP210X_ID, Port, list_ports, missing_port_advice
from mindlark.sources.recorder.link import RecorderLink
from mindlark.sources.serial_port import SerialTransport

_BOOTLOADER_S = 2.0


def find_board() -> str:
    """The source text of the one board that is plugged in."""
    ports = identified_ports()
    sources = [port.source for port in ports if port.source]
    if len(sources) == 1:
        return sources[0]
    if sources:
        raise MindlarkError(
            "More than one board is plugged in.", f"Choose with --source {' or '.join(sources)}."
        )
    remedy = "Plug one in, or give --source a file or sim."
    if ports:
        unknown = ", ".join(port.port for port in ports)
        likeliest = max(ports, key=lambda port: port.may_be_recorder).port
        remedy += f" If it is on {unknown}, name it: --source serial:{likeliest}."
    refusals = " ".join(port.refusal for port in ports if port.refusal)
    raise AbsentError("No recorder was found.", f"{remedy} {refusals or missing_port_advice()}")


def identified_ports() -> list[Port]:
    """As `list_ports`, but those in doubt are opened and asked, all at once."""
    ports = list_ports()
    has_rivals = sum(port.source is not None for port in ports) > 1

    def identified(port: Port) -> Port:
        # Other boards have a CP2102N too, which matters only if there is a choice to make.
        is_rival = has_rivals and port.board == "recorder" and port.usb_id == CP210X_ID
        if not (port.may_be_recorder or is_rival):
            return port
        try:
            answers = answers_as_recorder(SerialTransport(port.port, reset=False), _BOOTLOADER_S)
        except MindlarkError as error:
            return replace(port, refusal=str(error))
        return replace(port, board="recorder" if answers else "unknown")

    with ThreadPoolExecutor() as pool:
        return list(pool.map(identified, ports))


def answers_as_recorder(transport: SerialTransport, bootloader_s: float) -> bool:
    """Sends only HELLO, at one baud rate, which a running NodeMCU ignores. Closes `transport`."""
    with RecorderLink(transport) as link:
        link.await_banner(bootloader_s)
        return link.ping(attempts=4) is not None
