"""What the receiver makes of /data, from 0 for its left LED to 1 for its right."""

from collections.abc import Sequence

from mindlark.decoding.switch import balance, opposed_classes
from mindlark.tasks.sides import plain_names

DARK = 0.5


def led_classes(classes: Sequence[str]) -> tuple[int, ...]:
    """The class of the left LED and, if there is another, that of the right.

    They are those called left and right or else the first two, but never against their names.
    """
    pair = opposed_classes(classes)
    names = plain_names([classes[at] for at in pair])
    return pair[::-1] if names[0] == "right" or names[-1] == "left" else pair


def led_level(classes: Sequence[str], probabilities: Sequence[float]) -> float:
    """For a model with no switch. With no `classes`, the first two light the LEDs."""
    classes = classes or [""] * len(probabilities)
    if len(classes) > 1:
        return balance(probabilities, *led_classes(classes))
    lean = max(0.0, probabilities[0] - DARK)
    return DARK + lean if command_level(classes, classes[0]) else DARK - lean


def command_level(classes: Sequence[str], command: str | None) -> float:
    """The level that lights the command's LED and no other."""
    lit = [classes[at] for at in led_classes(classes)]
    if command not in lit:
        return DARK
    return 1.0 if lit.index(command) or plain_names(lit) == ["right"] else 0.0
