"""Left and right are mirror images, of the hands and on the head."""

from collections.abc import Sequence

from mindlark.core import Floats
from mindlark.core.electrodes import mirrored


def is_left_and_right(classes: Sequence[str]) -> bool:
    return hand_order(classes) is not None


def hand_order(classes: Sequence[str]) -> int | None:
    return class_order(classes, ("left", "right"))


def class_order(classes: Sequence[str], known: Sequence[str]) -> int | None:
    """1 if `classes` are the known ones in order ('Left hand' is 'left'), -1 if swapped."""
    for sign in (1, -1):
        pairs = zip(known[::sign], classes, strict=False)
        if all(word.casefold() in name.casefold() for word, name in pairs):
            return sign
    return None


def mirror_order(channels: Sequence[str]) -> list[int] | None:
    """Each channel's twin on the other side of the head, or None if one has no twin."""
    twins = [mirrored(name) for name in channels]
    if set(twins) != set(channels) or twins == list(channels):
        return None
    return [channels.index(twin) for twin in twins]


def scale_by_symmetry(
    matrices: Floats, mirror: list[int] | None, opposite: float, alike: float
) -> Floats:
    """Scale the part that mirroring negates by `opposite`, and the part it keeps by `alike`."""
    if mirror is None:
        return opposite * matrices
    flipped = matrices[..., mirror, :][..., mirror]
    return (opposite * (matrices - flipped) + alike * (matrices + flipped)) / 2
