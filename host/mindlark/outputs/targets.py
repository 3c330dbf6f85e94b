"""The frequencies of the receiver's two flickering targets."""

from collections.abc import Mapping

from mindlark.core import MindlarkError
from mindlark.tasks.ssvep import parse_frequencies


def target_lights(frequencies: Mapping[str, float] | str | None) -> dict[str, float]:
    """Each target's class and frequency in Hz, the left one first. None gives the defaults."""
    lights = parse_frequencies(frequencies)
    if len(lights) != 2:
        raise MindlarkError(
            f"The receiver has two targets, not {len(lights)}.",
            "Give it the first two lights alone, as in --frequencies left=13,right=17.",
        )
    return lights
