"""What every reader does with the markers it finds."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from mindlark.core import Marker, Stream
from mindlark.core.recording import SampleStore
from mindlark.formats.signal_kinds import MICROVOLTS, is_marker_name
from mindlark.formats.stores import ScaledStore

_WHOLE_NUMBER = re.compile(r"(-?\d+)\.0+")
_EDGE_TOLERANCE_S = 1e-3
TRIGGER_LABELS = ("status", "trigger")  # these hold an amplifier's bits, and not scaled codes
_TRIGGER_BITS = 0xFFFF  # BioSemi keeps the amplifier's own state in the bits above
_ALL_LINES_HIGH = (0xFF, 0xFFFF)  # an idle port with pull-up resistors
_SCAN_ROWS = 65_536
_FEW_EVENTS = 100  # too few to tell codes from an analog input that is named as a trigger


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


def merged_markers(
    own: Sequence[Marker], added: Iterable[Marker], tolerance_s: float = 1e-6
) -> tuple[Marker, ...]:
    """Both, in order. An event that both tell is kept once, with its duration if either has one."""
    merged = sorted(own, key=lambda marker: marker.time_s)
    places: dict[str, list[tuple[float, int]]] = defaultdict(list)
    for at, marker in enumerate(merged):
        places[marker.label].append((marker.time_s, at))
    for marker in added:
        alike = places[marker.label]
        near = bisect_left(alike, (marker.time_s - tolerance_s, 0))
        if near == len(alike) or alike[near][0] > marker.time_s + tolerance_s:
            merged.append(marker)
        elif marker.duration_s and not merged[alike[near][1]].duration_s:
            merged[alike[near][1]] = marker
    return tuple(sorted(merged, key=lambda marker: marker.time_s))


def with_trigger_markers(
    markers: Sequence[Marker],
    streams: Iterable[Stream],
    notes: list[str],
    typed: Collection[tuple[str, str]] = (),
) -> tuple[Marker, ...]:
    """`markers`, and the codes on every channel that is named as a trigger.

    `typed` has further triggers, by their stream's name and their own.
    """
    for stream in streams:
        for column, name in enumerate(stream.info.channels):
            is_trigger = is_marker_name(name) or (stream.info.name, name) in typed
            if stream.info.kind == "other" and is_trigger:
                found = channel_markers(stream, column, notes)
                markers = merged_markers(markers, found, 0.51 / stream.info.rate_hz)
    return tuple(markers)


def channel_markers(stream: Stream, column: int, notes: list[str]) -> list[Marker]:
    """A marker for each code on one channel."""
    info, codes = stream.info, ScaledStore(stream.store, columns=[column])
    if info.units and info.units[column] == MICROVOLTS:
        # Codes on a channel that claimed to be in volts were scaled like a voltage.
        starts = range(0, len(stream), _SCAN_ROWS)
        peak = max(np.nan_to_num(np.abs(codes[at : at + _SCAN_ROWS])).max() for at in starts)
        codes = ScaledStore(codes, 1e-6 if peak > 9e5 else 1.0)
    events = trigger_events(codes, info.channels[column], notes)
    return [Marker(stream.time_s(row), code) for row, code in events]


def trigger_events(codes: SampleStore, name: str, notes: list[str]) -> list[tuple[int, str]]:
    """The row and code of each change to a code other than zero."""
    is_status = name.casefold() == "status"
    has_state_bits = name.casefold() in TRIGGER_LABELS
    changes: list[tuple[int, int]] = []
    for start in range(0, len(codes), _SCAN_ROWS):
        values = codes[start : start + _SCAN_ROWS][:, 0]
        present = np.flatnonzero(np.abs(values) < 2**53)
        block = np.rint(values[present]).astype(np.int64)
        block = block & _TRIGGER_BITS if has_state_bits else block
        rows = np.flatnonzero(np.diff(block, prepend=changes[-1][1] if changes else 0))
        if np.count_nonzero(block[rows]) > max(_FEW_EVENTS, len(block) / 2):
            notes.append(f"{name} changes with most samples, so it is no source of markers.")
            return []
        changes += zip((start + present[rows]).tolist(), block[rows].tolist(), strict=True)
    # A level that is there from the start is no event, unless it is a pulse like the others.
    idle = 0
    if changes and changes[0][0] == 0 and (is_status or [c for _, c in changes[1:2]] != [0]):
        level = changes.pop(0)[1]
        idle = level if level in _ALL_LINES_HIGH else 0
    return [(row, str(code)) for row, code in changes if code not in (0, idle)]
