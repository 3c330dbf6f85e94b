"""Which classes are left and right, however they are spelt: Left, LEFT, left_hand, handLeft."""

import re
from collections.abc import Sequence
from functools import lru_cache

SIDES = ("left", "right")


@lru_cache(maxsize=256)
def side_of(name: str) -> str | None:
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).casefold())
    sides = [side for side in SIDES if side in words]
    return sides[0] if len(sides) == 1 else None


def plain_names(classes: Sequence[str]) -> list[str]:
    """In lower case, with the only class of a side named as that side."""
    sides = [side_of(name) for name in classes]
    return [
        side if side and sides.count(side) == 1 else name.casefold()
        for name, side in zip(classes, sides, strict=True)
    ]


def has_both_sides(classes: Sequence[str]) -> bool:
    return set(SIDES) <= set(plain_names(classes))
