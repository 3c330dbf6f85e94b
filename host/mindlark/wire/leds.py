"""What the receiver makes of /data, from 0 for its left LED to 1 for its right."""

from collections.abc import Sequence

NO_COMMAND = "none"  # where a command is sent as text
DARK = 0.5
# An LED lights once the level is past the first on its side, and holds down to the second.
ON, OFF = 0.6, 0.55
LEVEL_DIGITS = 5
SILENCE_S = 1.0  # after this long with no level, both go dark


def led_classes(classes: Sequence[str]) -> tuple[int, int]:
    """The classes of the left and the right LED: by name among many, or else the first two."""
    names = [name.casefold() for name in classes]
    if len(names) > 2 and "left" in names and "right" in names:
        return names.index("left"), names.index("right")
    return 0, 1


def led_level(classes: Sequence[str], probabilities: Sequence[float]) -> float:
    """For a model with no switch. Of two classes, it is the second's probability."""
    if len(probabilities) == 2:
        return probabilities[1]
    left, right = (probabilities[at] for at in led_classes(classes))
    return DARK + (right - left) / 2 if max(left, right) == max(probabilities) else DARK


def command_level(classes: Sequence[str], command: str | None) -> float:
    """The level that lights the command's LED and no other."""
    left, right = (classes[at] for at in led_classes(classes))
    return 0.0 if command == left else 1.0 if command == right else DARK
