"""Decisions and LEDs as one line of the terminal."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

from rich.console import Console
from rich.live import Live
from rich.text import Text

from mindlark.cli.common import printable
from mindlark.decoding.decision import Decision

_GAUGE_CELLS = 21
_UNICODE = (sys.stdout.encoding or "").lower().startswith("utf")
_LIT, _DARK, _TRACK, _NEEDLE = "●○─┃" if _UNICODE else "@.-|"


def leds_text(left: bool, right: bool) -> Text:
    return Text.assemble(
        (f"{_LIT} LEFT", "bold red") if left else (f"{_DARK} left", "dim"),
        "  ",
        (f"{_LIT} RIGHT", "bold green") if right else (f"{_DARK} right", "dim"),
    )


def gauge(probability: float) -> str:
    needle = round(probability * (_GAUGE_CELLS - 1))
    return _TRACK * needle + _NEEDLE + _TRACK * (_GAUGE_CELLS - 1 - needle)


def decision_text(decision: Decision) -> Text:
    probabilities = decision.probabilities
    if decision.signal == "stale":
        answer = "the signal is stale"
    elif decision.label is None:
        answer = f"abstains: {decision.reason}"
    elif len(probabilities) == 2:
        first, second = probabilities
        answer = (
            f"{first} {gauge(probabilities[second])} {second}   "
            f"{decision.label} {probabilities[decision.label]:.0%}"
        )
    else:
        answer = f"{decision.label} {probabilities[decision.label]:.0%}"
    if decision.marker is not None:
        return Text(printable(f"{decision.marker_s:8.1f} s  {answer}   after {decision.marker}"))
    light = f"{_DARK} none" if decision.command is None else f"{_LIT} {decision.command}"
    width = 2 + max(map(len, (*probabilities, "none")))
    return Text.assemble(
        f"{decision.time_s:8.1f} s  ",
        (printable(light).ljust(width), "dim" if decision.command is None else "bold"),
        printable(f"   {answer}"),
    )


def actions_text(fired: Sequence[Mapping[str, Any]]) -> str:
    each = (f"action {one['action']}: {one['on']} {one['state']}" for one in fired)
    return ", ".join(each)


def live_line(quiet: bool = False) -> Live:
    """A line that redraws in place from its own thread, so drawing never delays a decision."""
    console = Console(quiet=quiet, highlight=False, markup=False)
    return Live(console=console, refresh_per_second=15, transient=True, redirect_stdout=False)
