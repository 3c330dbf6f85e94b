"""What every reader does with the markers it finds."""

import re
from collections.abc import Iterable

from mindlark.core import Marker

_WHOLE_NUMBER = re.compile(r"(-?\d+)\.0+")
_EDGE_TOLERANCE_S = 1e-3


def plain_label(text: str) -> str:
    """'2.000000000000000' becomes '2'. Other text stays as it is."""
    match = _WHOLE_NUMBER.fullmatch(text)
    return match[1] if match else text


def markers_within(
    markers: Iterable[Marker], start_s: float, end_s: float, notes: list[str]
) -> tuple[Marker, ...]:
    """The markers inside the recording, in order. Any others are reported in `notes`."""
    kept: list[Marker] = []
    outside: list[Marker] = []
    for marker in markers:
        is_inside = start_s - _EDGE_TOLERANCE_S <= marker.time_s <= end_s + _EDGE_TOLERANCE_S
        (kept if is_inside else outside).append(marker)
    if outside:
        note = f"Markers outside the recording were dropped: {len(outside)}."
        if not kept and min(abs(marker.time_s) for marker in outside) > end_s + 3600:
            note += " They seem to be on another clock: stamp markers and samples with one clock."
        notes.append(note)
    return tuple(sorted(kept, key=lambda marker: marker.time_s))
