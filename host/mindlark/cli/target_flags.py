"""The flags that let a receiver flicker, and the warning that comes first."""

import sys
from collections.abc import Mapping
from typing import Annotated

import typer

from mindlark.cli.common import warn, warn_all
from mindlark.core import MindlarkError

TargetsFlag = Annotated[
    str | None,
    typer.Option(
        "--frequencies",
        help="Let the two targets flicker, in Hz, as in left=13,right=17. You are warned of the "
        "risk of seizures and asked to agree. Default: they never flicker.",
    ),
]
AcceptFlickerFlag = Annotated[
    bool,
    typer.Option(
        "--accept-flicker-risk",
        help="Agree, without being asked, to flicker that can cause seizures. "
        "Alone, it chooses the default frequencies.",
    ),
]


def agreed_lights(frequencies: str | None, accepted: bool) -> dict[str, float]:
    """The targets' frequencies, once the user has been warned and has agreed. Empty if unwanted."""
    if frequencies is None and not accepted:
        return {}
    from mindlark.outputs.targets import target_lights
    from mindlark.tasks.ssvep import FLICKER_WARNING, collision_notes

    lights = target_lights(frequencies)
    warn_all(collision_notes(lights))
    warn(f"Warning: {FLICKER_WARNING}")
    if not accepted:
        _ask()
    return lights


def targets_line(lights: Mapping[str, float]) -> str:
    if not lights:
        return "Its targets are off. For `run ssvep`, add --frequencies left=13,right=17."
    left_hz, right_hz = lights.values()
    return (
        f"Its targets flicker while `ssvep` is decoding: the left at {left_hz:g} Hz "
        f"and the right at {right_hz:g} Hz."
    )


def _ask() -> None:
    if not (sys.stdin.isatty() and sys.stderr.isatty()):  # the warning must have been on screen
        raise MindlarkError(
            "There is no terminal on which to ask whether you agree to flicker.",
            "Read the warning, then add --accept-flicker-risk; or drop --frequencies.",
        )
    print("Type yes to let the targets flicker: ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().casefold() != "yes":
        raise MindlarkError(
            "You did not agree to flicker, so nothing was done.",
            "Drop --frequencies for a receiver that never flickers.",
        )
