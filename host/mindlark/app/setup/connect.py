"""The Connect page's routes. A page may name devices and the data folder's files, nothing else."""

import os
import re
import threading
from contextlib import suppress
from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.workbench import Workbench
from mindlark.app.head import head_positions
from mindlark.app.web.api import Body, get, post
from mindlark.core import MindlarkError
from mindlark.core.channels import MONTAGES, parse_channels
from mindlark.core.remembered import remembered
from mindlark.core.systems import example_port
from mindlark.sources.headsets.lsl_discovery import list_streams, offers
from mindlark.sources.ports import Port, list_ports, missing_port_advice
from mindlark.sources.recorder.finding import identified_ports

_SERIAL_PORT = re.compile(r"(?i:COM)[0-9]+|/dev/((tty|cu\.|rfcomm)[\w.-]+|pts/[0-9]+)")
_BOARD_NAMES = {"recorder": "Mindlark recorder", "cyton": "OpenBCI Cyton"}
# BrainFlow's other settings can name files.
_BRAINFLOW_SETTINGS = ("mac_address", "serial_number", "ip_address", "ip_port", "timeout")


def routes(bench: Workbench) -> list[BaseRoute]:
    opening = threading.Lock()  # a port that is being asked would seem busy

    def offer(_: Body) -> dict[str, Any]:
        bridges: list[str] = []
        with suppress(MindlarkError):  # connecting by name will say what is wrong with the file
            bridges = list(remembered("bridges"))
        return {
            "ports": _describe_ports(list_ports()),
            "port_advice": missing_port_advice(),
            "example_port": example_port(),
            "bridges": bridges,
            "recordings": [path.name for path in bench.data.files("recordings")],
            "montages": {
                name: {"channels": channels, "positions": head_positions(channels)}
                for name, channels in MONTAGES.items()
            },
        }

    def search_usb(_: Body) -> list[dict[str, Any]]:
        with opening:
            return _describe_ports(identified_ports())

    def search_lsl(_: Body) -> list[dict[str, str]]:
        found = offers(list_streams())
        return [{"source": source, "label": str(stream)} for source, stream in found.items()]

    def connect(body: Body) -> None:
        if recording := body.text("recording", ""):
            bench.connect(str(bench.data.existing("recordings", recording)))
            return
        channels = body.text("channels", None)
        with opening:
            bench.connect(
                _checked_device(body.text("source")),
                None if channels is None else parse_channels(channels),
                body.number("rate_hz", None),
            )

    return [
        get("/api/sources", offer),
        post("/api/sources/usb", search_usb),
        post("/api/sources/lsl", search_lsl),
        post("/api/connect", connect),
        post("/api/disconnect", lambda _: bench.disconnect()),
    ]


def _describe_ports(ports: list[Port]) -> list[dict[str, Any]]:
    """The likeliest first."""
    return [
        {
            "source": port.source or f"serial:{port.port}",
            "label": f"{_BOARD_NAMES.get(port.board, port.description)} on {port.port}",
            "is_known": port.source is not None,
            "may_be_recorder": port.may_be_recorder,
        }
        for port in sorted(ports, key=lambda port: (not port.source, not port.may_be_recorder))
    ]


def _checked_device(text: str) -> str:
    scheme, colon, address = text.partition(":")
    if scheme in ("serial", "cyton") and colon:
        _check_port(address)
    elif scheme == "brainflow":
        _check_brainflow(address)
    elif text not in ("sim", "muse") and not (colon and scheme in ("wifi", "ble", "lsl", "muse")):
        raise MindlarkError(
            f"{text} is not a device that the app knows.",
            "To play a file, copy it into the data folder's recordings.",
        )
    return text


def _check_port(port: str) -> None:
    if not _SERIAL_PORT.fullmatch(os.path.realpath(port) if port.startswith("/") else port):
        raise MindlarkError(f"{port} is not a serial port.", f"Give one such as {example_port()}.")


def _check_brainflow(address: str) -> None:
    head, *settings = address.split(",")
    if port := head.partition(":")[2]:
        _check_port(port)
    for setting in settings:
        if setting.partition("=")[0].strip() not in _BRAINFLOW_SETTINGS:
            raise MindlarkError(
                f"The page cannot give BrainFlow '{setting}'.",
                f"Use {', '.join(_BRAINFLOW_SETTINGS)}, or start the app with --source.",
            )
