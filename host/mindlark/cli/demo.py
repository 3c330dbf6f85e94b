"""mindlark demo"""

from typing import Annotated

import typer

from mindlark.cli.common import JsonFlag
from mindlark.cli.source_flags import parse_speed


def demo(
    speed: Annotated[
        str | None,
        typer.Option(help="A multiple of real time, or max. On a terminal 10, or 15 with --hil."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Which simulated person.")] = 0,
    hil: Annotated[
        bool,
        typer.Option("--hil", help="Go through the simulated recorder, then unplug the computer."),
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Watch a simulated person light the LEDs, by clenching, by looking and by imagining."""
    from mindlark.cli.demo_story import DemoStory

    story = DemoStory(seed, json, hil)
    story.tell(story.default_speed if speed is None else parse_speed(speed))
