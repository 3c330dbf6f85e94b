"""Where a 10-10 electrode sits on a spherical head, worked out from its name.

x points to the right ear, y to the nose and z to Cz. The equator runs through the nasion and the
inion, so each 10 % step of the system (Oostenveld and Praamstra, 2001) is 18 degrees.
"""

import math

from mindlark.core.channels import electrode, is_scalp_electrode

Position = tuple[float, float, float]

_STEP = math.radians(18)
# Steps from Cz towards the nose.
_ROWS = {"N": 5, "Fp": 4, "AF": 3, "F": 2, "FC": 1, "FT": 1, "C": 0, "T": 0}
_ROWS |= {"CP": -1, "TP": -1, "P": -2, "PO": -3, "O": -4, "I": -5}
# Earlobes and mastoids: steps down from Cz, and steps round from the nose.
_EARS = {"A": (6.0, 5.0), "M": (6.0, 6.0)}


def position(name: str) -> Position | None:
    """The electrode's place on the unit sphere, or None if the name gives it none."""
    if not is_scalp_electrode(name):
        return None
    row, number = _row_and_number(name)
    if row in _EARS and number not in (1, 2):
        return None
    x, y, z = _point(*_EARS[row]) if row in _EARS else _on_right_side(_ROWS[row], (number + 1) // 2)
    return (-x if number % 2 else x, y, z)


def mirrored(name: str) -> str | None:
    """The same place on the other side: C4 for C3, Cz for Cz. None if not a scalp electrode."""
    if not is_scalp_electrode(name):
        return None
    row, number = _row_and_number(name)
    if number == 0:
        return f"{row}z"
    return f"{row}{number + 1 if number % 2 else number - 1}"


def _row_and_number(name: str) -> tuple[str, int]:
    """The midline's number is 0."""
    spelled = electrode(name)
    row = spelled.rstrip("z0123456789")
    return row, 0 if spelled.endswith("z") else int(spelled.removeprefix(row))


def _on_right_side(row: int, column: int) -> Position:
    midline = (0.0, math.sin(row * _STEP), math.cos(row * _STEP))
    if column == 0:
        return midline
    if column == 5:
        return _point(5, 5 - row)
    if abs(row) >= 4:  # these rows run round the head instead of over it
        return _point(abs(row), column if row > 0 else 10 - column)
    return _along_row(midline, _point(4, 5 - row), column / 4)


def _along_row(midline: Position, end: Position, share: float) -> Position:
    """A share of the way from `midline` to `end`, on the circle through both ends of the row."""
    arc = 2 * math.atan2(math.dist(midline[1:], end[1:]), end[0])
    drop = (1 - math.cos(share * arc)) / (1 - math.cos(arc))
    y, z = (midline[axis] + drop * (end[axis] - midline[axis]) for axis in (1, 2))
    return end[0] * math.sin(share * arc) / math.sin(arc), y, z


def _point(steps_down: float, steps_round: float) -> Position:
    radius, azimuth = math.sin(steps_down * _STEP), steps_round * _STEP
    return radius * math.sin(azimuth), radius * math.cos(azimuth), math.cos(steps_down * _STEP)
