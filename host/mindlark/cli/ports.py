"""mindlark ports"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from mindlark.cli.common import JsonFlag, print_json, say, warn_all
from mindlark.cli.trace_flag import traceable
from mindlark.core import MindlarkError

if TYPE_CHECKING:
    from mindlark.sources.ports import Port


@traceable
def ports(
    json: JsonFlag = False,
    ask: Annotated[
        bool, typer.Option(help="Open and greet the ports that may be a recorder or a NodeMCU.")
    ] = True,
) -> None:
    """List the USB serial ports, which of them are boards, and the remembered Wi-Fi boards."""
    from mindlark.core.remembered import remembered
    from mindlark.sources.ports import list_ports, missing_port_advice
    from mindlark.sources.recorder.finding import identified_ports

    found = identified_ports() if ask else list_ports()
    try:
        receivers, bridges = remembered("receivers"), remembered("bridges")
    except MindlarkError as error:
        warn_all([str(error)])
        receivers = bridges = {}
    if json:
        listed = [asdict(port) | {"source": port.source} for port in found]
        print_json({"ports": listed, "receivers": receivers, "bridges": bridges})
        return
    if not found:
        say(f"No USB serial port is plugged in. {missing_port_advice()}")
    for port in found:
        say(f"{port.port}  {port.usb_id}  {port.description}  ({_use(port, ask)})")
    for name, address in receivers.items():
        say(f"{name}  {address}  (remembered receiver: --osc {name})")
    for name, address in bridges.items():
        say(f"{name}  {address}  (remembered bridge: --source wifi:{name})")


def _use(port: "Port", asked: bool) -> str:
    if port.source:
        return f"{port.board}: --source {port.source}"
    if not port.may_be_recorder:
        return "not a known board"
    if port.refusal:
        return port.refusal
    if asked:
        return "no answer: a NodeMCU, or a recorder that is off or not yet flashed"
    return "a recorder or a NodeMCU"
