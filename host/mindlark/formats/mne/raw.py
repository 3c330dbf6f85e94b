"""A recording to and from MNE's `Raw`, which holds volts and one sampling rate."""

import warnings
from datetime import UTC, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from mindlark.core import Marker, MindlarkError, Recording, Stream, StreamInfo, StreamKind
from mindlark.core.channels import standard_name
from mindlark.core.extras import import_extra
from mindlark.formats.filler import without_filler
from mindlark.formats.markers import markers_within, trigger_events, with_trigger_markers
from mindlark.formats.sample_grid import GridChannel, distinct_names, sample_grid
from mindlark.formats.signal_kinds import KIND_ORDER, MICROVOLTS, kind_named

_NAN_LABEL = "BAD_NAN"  # as mne.preprocessing.annotate_nan calls it
_FIFF_VOLTS, _FIFF_NO_UNIT = 107, -1
_KINDS: dict[str, StreamKind] = {"eeg": "eeg", "emg": "emg"}


def import_mne(purpose: str) -> Any:
    return import_extra("mne", "mne", purpose)


def to_mne(recording: Recording) -> Any:
    """An `mne.io.Raw` with the markers as annotations. It warns of anything left out."""
    notes: list[str] = []
    raw = build_raw(recording, notes)
    for note in notes:
        warnings.warn(note, stacklevel=3)  # past the argument check
    return raw


def build_raw(recording: Recording, notes: list[str]) -> Any:
    mne = import_mne("Making FIF or an MNE Raw")
    grid = sample_grid(recording, notes)
    names = distinct_names(grid.channels, notes)
    info = mne.create_info(names, grid.rate_hz, [_mne_type(channel) for channel in grid.channels])
    for described, channel, samples in zip(info["chs"], grid.channels, grid.samples, strict=True):
        described["unit"] = _FIFF_VOLTS if channel.unit == MICROVOLTS else _FIFF_NO_UNIT
        if channel.unit == MICROVOLTS:
            samples *= 1e-6
    if units := [f"{c.name} ({c.unit})" for c in grid.channels if c.unit not in ("", MICROVOLTS)]:
        notes.append(f"These keep their values, but not their unit's name: {', '.join(units)}.")
    raw = mne.io.RawArray(grid.samples, info, verbose="error")
    raw.set_meas_date(recording.start_utc.astimezone(UTC) if recording.start_utc else None)
    if gaps := grid.gaps(_NAN_LABEL):
        notes.append(f"Lost samples are NaN, marked {_NAN_LABEL}; fill them before filtering.")
    markers = [*grid.markers, *gaps]
    annotations = mne.Annotations(
        [m.time_s for m in markers], [m.duration_s for m in markers], [m.label for m in markers]
    )
    if any(m.time_s + m.duration_s > (raw.n_times + 0.5) / grid.rate_hz for m in markers):
        notes.append("Markers that outlast the recording now end with it.")
    return raw.set_annotations(annotations, emit_warning=False, verbose="error")


def from_mne(raw: Any) -> Recording:
    """A copy of an `mne.io.Raw`. Annotations, and codes on stim channels, become markers."""
    if not isinstance(raw, import_mne("Reading an MNE Raw").io.BaseRaw):
        raise MindlarkError(f"{type(raw).__name__} is not an MNE Raw.", "Pass continuous data.")
    rate_hz, types = float(raw.info["sfreq"]), raw.get_channel_types()
    kinds = [_kind(*pair) for pair in zip(raw.ch_names, types, strict=True)]
    streams = tuple(
        _stream(raw, kind, [at for at, other in enumerate(kinds) if other == kind])
        for kind in KIND_ORDER
        if kind in kinds
    )
    markers = [
        Marker(float(a["onset"] - raw.first_time), str(a["description"]), float(a["duration"]))
        for a in raw.annotations
        if a["description"] != _NAN_LABEL
    ]
    bad = ", ".join(raw.info["bads"])
    notes = [f"Channels marked as bad were kept: {bad}."] if bad else []
    for at in (at for at, mne_type in enumerate(types) if mne_type == "stim"):
        codes = np.nan_to_num(raw.get_data([at], verbose="error").T)
        events = trigger_events(codes, raw.ch_names[at], notes)
        markers += [Marker(row / rate_hz, code) for row, code in events]
    kept = markers_within(
        with_trigger_markers(markers, streams, notes), 0.0, raw.n_times / rate_hz, notes
    )
    start = raw.info["meas_date"]
    return without_filler(
        Recording(
            streams,
            kept,
            Path(raw.filenames[0] or "recording").name,
            start + timedelta(seconds=raw.first_time) if start else None,
            notes=tuple(notes),
        )
    )


def _mne_type(channel: GridChannel) -> str:
    return channel.kind if channel.kind in _KINDS else "misc"


def _kind(name: str, mne_type: str) -> StreamKind | None:
    """MNE takes any channel of unknown type for EEG, so there the name has its say."""
    if mne_type == "stim":
        return None
    if mne_type == "eeg":
        return kind_named(name) or "eeg"
    return _KINDS.get(mne_type, "imu" if kind_named(name) == "imu" else "other")


def _stream(raw: Any, kind: StreamKind, picks: list[int]) -> Stream:
    is_volts = [raw.info["chs"][at]["unit"] == _FIFF_VOLTS for at in picks]
    samples = raw.get_data(picks, verbose="error").T * np.where(is_volts, 1e6, 1.0)
    info = StreamInfo(
        kind,
        float(raw.info["sfreq"]),
        tuple(standard_name(raw.ch_names[at]) for at in picks),
        units=tuple(MICROVOLTS if volts else "" for volts in is_volts),
    )
    return Stream(info, samples)
