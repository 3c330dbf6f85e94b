"""Markers that are kept in a file of their own: a table of times and labels, or MNE's events."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from mindlark.core import Floats, Marker, MindlarkError, Recording
from mindlark.formats import errors
from mindlark.formats.errors import TableError
from mindlark.formats.markers import markers_within, merged_markers
from mindlark.formats.mne.files import first_sample, is_fif, read_fif_markers
from mindlark.formats.tables.marker_table import MarkerTable, read_marker_table
from mindlark.formats.tables.text import read_head
from mindlark.formats.timing.unix_time import unix_unit_s

_MOST_BYTES = 2**30
_DAY_S = 86_400
_DATA_SUFFIX = re.compile(r"[-_](?:i?eeg|raw|meg|emg)$")
SIDECAR_ENDINGS = ("_events.tsv", "-events.txt", "-eve.fif", "_eve.fif")


def with_file_markers(recording: Recording, path: Path | None, given: Path | None) -> Recording:
    """With the markers in `given` or else in the file beside `path`, the recording's own."""
    if given is not None:
        return _with_markers(recording, path, given, may_be_empty=False)
    if path is None or (beside := _sidecar(path)) is None:
        return recording
    try:
        marked = _with_markers(recording, path, beside, may_be_empty=True)
        note = f"Markers were read from {beside.name}."
    except MindlarkError as error:
        marked, note = recording, f"The markers beside the recording were not read. {error}"
    return replace(marked, notes=(*marked.notes, note))


def _sidecar(path: Path) -> Path | None:
    stems = (path.stem, _DATA_SUFFIX.sub("", path.stem))
    named = (path.with_name(stem + ending) for stem in stems for ending in SIDECAR_ENDINGS)
    return next((other for other in named if other.is_file()), None)


def _with_markers(
    recording: Recording, path: Path | None, source: Path, may_be_empty: bool
) -> Recording:
    notes = list(recording.notes)
    table = _read(source, notes)
    if may_be_empty and not len(table.stamps):
        return recording
    if not recording.streams or not len(table.stamps):
        raise MindlarkError(
            f"{recording.name} has no samples." if len(table.stamps) else f"{source} is empty.",
            "Give a recording, and --markers a table with a time and a label on each row.",
        )
    rate_hz = recording.streams[0].info.rate_hz
    if table.counts_from_amplifier_start and path is not None:
        table = replace(table, stamps=table.stamps - first_sample(path))
    stated_s = 1 / rate_hz if table.counts_samples else table.unit_s
    unit_s = stated_s or unix_unit_s(table.stamps[0]) or 1.0
    times_s = _on_timeline(table, table.stamps * unit_s, recording)
    inside = _share_inside(times_s, recording)
    if not inside or (not stated_s and inside < 0.5):  # a guessed unit has to fit most of them
        raise MindlarkError(
            f"The times in {source}, {table.stamps.min():.12g} to {table.stamps.max():.12g}, do "
            f"not fit {recording.name}, which lasts {recording.duration_s:.1f} s.",
            "Check that they belong together. Count from the first sample or on the recording's "
            "own clock, and head the column time_s, time_ms or sample.",
        )
    durations_s = table.durations * (table.duration_unit_s or unit_s)
    found = map(Marker, times_s.tolist(), table.labels, durations_s.tolist())
    kept = markers_within(found, 0.0, recording.duration_s, notes)
    markers = merged_markers(recording.markers, kept, 1.01 / rate_hz)
    return replace(recording, markers=markers, notes=tuple(notes))


def _read(source: Path, notes: list[str]) -> MarkerTable:
    if not source.is_file():
        raise MindlarkError(f"There is no file {source}.", "Check the name given to --markers.")
    try:
        errors.check_size(source, _MOST_BYTES)
        is_mne = is_fif(read_head(source))
        return read_fif_markers(source) if is_mne else read_marker_table(source, notes)
    except TableError as error:
        raise MindlarkError(f"{source}, {error}", error.remedy) from error
    except (errors.OverLimitError, errors.DamagedFileError) as error:
        raise MindlarkError(
            f"{source} cannot be used: it {str(error).removeprefix('it ')}.",
            "Give --markers a table of times and labels, or MNE's -eve.fif.",
        ) from error
    except OSError as error:
        raise errors.unreadable(source, error) from error


def _on_timeline(table: MarkerTable, stamps_s: Floats, recording: Recording) -> Floats:
    """On whichever clock holds the most of them: the file's own, its first sample's, or UTC."""
    if table.is_from_start:
        return stamps_s
    readings = [stamps_s]
    if recording.clock is not None:
        own_s, times_s = recording.clock.T
        readings.insert(0, stamps_s - np.interp(stamps_s, own_s, own_s - times_s))
    if recording.start_utc is not None:
        start_s = recording.start_utc.timestamp()
        readings.append(stamps_s - (start_s % _DAY_S if table.is_time_of_day else start_s))
    return max(readings, key=lambda t: _share_inside(t, recording))


def _share_inside(times_s: Floats, recording: Recording) -> float:
    return float(np.mean((times_s > -1e-3) & (times_s < recording.duration_s + 1e-3)))
