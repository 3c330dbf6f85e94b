"""A recording as one grid of samples at one rate, as EDF, BDF, FIF and CSV are written."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mindlark.core import Floats, Marker, MindlarkError, Recording, Stream, StreamKind
from mindlark.formats.markers import markers_within
from mindlark.formats.signal_kinds import MICROVOLTS, is_marker_name

_BLOCK_VALUES = 2**18


@dataclass(frozen=True)
class GridChannel:
    name: str
    kind: StreamKind
    unit: str


@dataclass(frozen=True, eq=False)
class SampleGrid:
    """`samples` is shaped (n_channels, n_samples). Marker times count from its first sample."""

    samples: Floats
    rate_hz: float
    channels: tuple[GridChannel, ...]
    markers: tuple[Marker, ...]

    def gaps(self, label: str) -> list[Marker]:
        """A marker over each run of samples that every channel lost."""
        is_lost = np.isnan(self.samples).all(axis=0)
        edges = np.flatnonzero(np.diff(is_lost, prepend=False, append=False)).reshape(-1, 2)
        return [
            Marker(start / self.rate_hz, label, (stop - start) / self.rate_hz)
            for start, stop in edges.tolist()
        ]


def sample_grid(recording: Recording, notes: list[str]) -> SampleGrid:
    """The main stream and those sampled with it. `notes` learns what was left out."""
    sampled = [stream for stream in recording.streams if len(stream) and stream.info.rate_hz]
    if not sampled:
        raise MindlarkError(f"{recording.name} holds no samples.", "Save it as XDF instead.")
    main = next((stream for stream in sampled if stream.info.kind == "eeg"), sampled[0])
    parts: list[tuple[Stream, list[int]]] = []
    for stream in sorted(sampled, key=lambda stream: stream is not main):
        if _is_sampled_with(stream, main):
            parts.append((stream, _signal_columns(stream, recording, notes)))
        else:
            notes.append(
                f"Left out, as they are not sampled with the main stream: "
                f"{', '.join(stream.info.channels)} ({stream.info.rate_hz:g} Hz). XDF keeps them."
            )
    if recording.task or recording.events:
        notes.append("Only XDF keeps the task and the markers' classes: give --task and --events.")
    channels = [_channel(stream, column) for stream, columns in parts for column in columns]
    if not channels:
        raise MindlarkError(f"{recording.name} holds only triggers.", "Save it as XDF instead.")
    samples = np.empty((len(channels), len(main)))
    step = max(1, _BLOCK_VALUES // len(channels))
    for start in range(0, len(main), step):
        blocks = [stream.read(start, start + step)[:, columns] for stream, columns in parts]
        samples[:, start : start + step] = np.hstack(blocks).T
    moved = [replace(m, time_s=(m.time_s - main.start_s) / main.skew) for m in recording.markers]
    markers = markers_within(moved, 0.0, len(main) / main.info.rate_hz, notes)
    markers = tuple(replace(marker, time_s=max(0.0, marker.time_s)) for marker in markers)
    return SampleGrid(samples, main.info.rate_hz, tuple(channels), markers)


def distinct_names(
    channels: Sequence[GridChannel],
    notes: list[str],
    spell: Callable[[str], str] = str,
    longest: int | None = None,
) -> list[str]:
    """Names that a format can spell, no two alike."""
    names: dict[str, str] = {}
    for channel in channels:
        spelled = spell(channel.name)[:longest].strip() or "Ch"
        name, count = spelled, 1
        while name.casefold() in names:
            count += 1
            ending = f"-{count}"
            name = spelled[: longest and longest - len(ending)] + ending
        names[name.casefold()] = name
    pairs = zip(channels, names.values(), strict=True)
    if changed := [f"{old.name!r} to {new!r}" for old, new in pairs if old.name != new]:
        notes.append(f"Channels were renamed to fit the format: {', '.join(changed)}.")
    return list(names.values())


def _is_sampled_with(stream: Stream, main: Stream) -> bool:
    is_alike = stream.info.rate_hz == main.info.rate_hz and len(stream) == len(main)
    return is_alike and all(main.index_at(stream.time_s(row)) == row for row in (0, len(main)))


def _signal_columns(stream: Stream, recording: Recording, notes: list[str]) -> list[int]:
    """A trigger channel beside the markers that came from it would give each of them twice."""
    columns = []
    for column, name in enumerate(stream.info.channels):
        if recording.markers and stream.info.kind == "other" and is_marker_name(name):
            notes.append(f"The trigger channel {name} was left out; the markers are kept.")
        else:
            columns.append(column)
    return columns


def _channel(stream: Stream, column: int) -> GridChannel:
    info = stream.info
    usual = MICROVOLTS if info.kind in ("eeg", "emg") else ""
    unit = info.units[column] if info.units else ""
    return GridChannel(info.channels[column], info.kind, unit or usual)
