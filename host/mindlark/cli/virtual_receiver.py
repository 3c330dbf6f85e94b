"""`mindlark virtual receiver`."""

import signal
from contextlib import suppress
from typing import Annotated

import typer

from mindlark.cli.common import JsonFlag, print_json, say
from mindlark.cli.target_flags import AcceptFlickerFlag, TargetsFlag, agreed_lights, targets_line


def receiver(
    port: Annotated[int, typer.Option(help="UDP port on 127.0.0.1; 0 picks a free one.")] = 9000,
    json: JsonFlag = False,
    frequencies: TargetsFlag = None,
    accept_flicker_risk: AcceptFlickerFlag = False,
) -> None:
    """Run the LED receiver's own program on this computer and show its LEDs."""
    from mindlark.virtual.receiver import HOST, Targets, VirtualReceiver

    lights = agreed_lights(frequencies, accept_flicker_risk)
    # SIGINT too, because a shell starts background jobs with it ignored.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt), VirtualReceiver(port, frequencies=lights or None) as running:
        if json:
            print_json({"port": running.port, "interpreter": running.interpreter})
        else:
            say(running.description)
            say(targets_line(lights))
            say(f"Send to it with --osc {HOST}:{running.port}. Ctrl-C stops it.")
        for now in running.events():
            if json:
                print_json(now._asdict())
            elif isinstance(now, Targets):
                say(f"targets {'flickering' if now.flickering else 'off'}")
            else:
                say(f"left {'ON ' if now.left else 'off'}  right {'ON' if now.right else 'off'}")
