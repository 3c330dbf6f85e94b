"""Giving a recording's channels their roles and names: as the user says, or as they behave."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mindlark.core import Floats, MindlarkError, Recording, Stream, StreamInfo
from mindlark.core.channels import filled_flag, standard_name
from mindlark.formats.columns import Column, MarkerColumn, SignalColumn
from mindlark.formats.markers import channel_markers, merged_markers
from mindlark.formats.role_flag import chosen_column, chosen_positions, has_pairs
from mindlark.formats.signal_kinds import KIND_ORDER, is_marker_name, is_numbered, kind_named
from mindlark.formats.unnamed_channels import makers_names, non_eeg_roles

_NO_RAILS = (-np.inf, np.inf)


@dataclass(frozen=True)
class _Channel:
    stream: Stream
    column: int

    @property
    def name(self) -> str:
        return self.stream.info.channels[self.column]

    @property
    def as_column(self) -> SignalColumn:
        info, at = self.stream.info, self.column
        unit, rails = info.units[at] if info.units else "", info.rails[at] if info.rails else None
        return SignalColumn(self.name, info.kind, unit, rails=rails)


@dataclass(frozen=True)
class _Picked:
    """Columns of streams that were sampled together."""

    channels: Sequence[_Channel]
    scales: Floats

    def __len__(self) -> int:
        return len(self.channels[0].stream)

    def __getitem__(self, rows: slice, /) -> Floats:
        read = {stream: stream.store[rows] for stream in {one.stream for one in self.channels}}
        return np.column_stack([read[c.stream][:, c.column] for c in self.channels]) * self.scales


def with_roles(recording: Recording, names: Sequence[str] | None) -> Recording:
    """As `with_channel_names`, once the channels that only pass for EEG have been set apart."""
    if names and not has_pairs(names) and len(names) == len(_listed_channels(recording)):
        return with_channel_names(recording, names)
    notes: list[str] = []
    recording = _reassigned(
        recording,
        {
            _Channel(stream, at): text
            for stream in recording.streams
            for at, text in makers_names(stream, notes).items()
        },
    )
    chosen = _chosen(recording, names) if names and has_pairs(names) else {}
    guessed = {
        _Channel(stream, at): role
        for stream in recording.streams
        for at, role in non_eeg_roles(
            stream, [one.column for one in chosen if one.stream is stream], notes
        ).items()
    }
    recording = _reassigned(replace(recording, notes=(*recording.notes, *notes)), guessed | chosen)
    return recording if chosen else with_channel_names(recording, names)


def with_channel_names(recording: Recording, names: Sequence[str] | None) -> Recording:
    """`names` are pairs such as 'DC1=marker', or a name for each EEG channel, in order."""
    if names is None:
        return recording
    if has_pairs(names):
        return _reassigned(recording, _chosen(recording, names))
    channels = _listed_channels(recording)
    has_eeg = any(info.kind == "eeg" for info in recording.infos)
    # An unlabelled stream starts with its electrodes, so the list may stop after them.
    may_stop = not has_eeg and all(is_numbered(channel.name) for channel in channels)
    if len(names) > len(channels) or (len(names) < len(channels) and not may_stop):
        pairs = zip((one.name for one in channels or _channels(recording)), names, strict=False)
        raise MindlarkError(
            f"{recording.name} has {len(channels)} {'EEG ' * has_eeg}channels, "
            "and --channel-names must name each once.",
            f"Name these in order: {', '.join(channel.name for channel in channels)}. "
            f"Or name only some: {filled_flag(pairs)}.",
        )
    is_role = [":" in name or name.casefold() in ("skip", "marker") for name in names]
    texts = [n if own or not has_eeg else f"eeg:{n}" for n, own in zip(names, is_role, strict=True)]
    return _reassigned(recording, dict(zip(channels, texts, strict=False)))


def _channels(recording: Recording) -> list[_Channel]:
    return [_Channel(s, at) for s in recording.streams for at in range(len(s.info.channels))]


def _listed_channels(recording: Recording) -> list[_Channel]:
    """Those that a plain list names: the main EEG stream's or, with no EEG, the unknown ones."""
    channels = _channels(recording)
    if any(info.kind == "eeg" for info in recording.infos):
        return [channel for channel in channels if channel.stream is recording.eeg]
    return [one for one in channels if one.stream.info.kind == "other" and not kind_named(one.name)]


def _chosen(recording: Recording, pairs: Sequence[str]) -> dict[_Channel, str]:
    channels = _channels(recording)
    found = chosen_positions([(channel.name,) for channel in channels], pairs, recording.name)
    return {channels[at]: text for at, text in found.items()}


def _reassigned(recording: Recording, texts: dict[_Channel, str]) -> Recording:
    if not texts:
        return recording
    notes, markers = list(recording.notes), recording.markers
    groups: dict[tuple[object, ...], list[tuple[_Channel, SignalColumn]]] = defaultdict(list)
    for channel in _channels(recording):
        stream, old = channel.stream, channel.as_column
        new: Column = chosen_column(texts[channel], old.name, old) if channel in texts else old
        if isinstance(new, MarkerColumn):
            markers = merged_markers(markers, channel_markers(stream, channel.column, notes))
        elif channel in texts and old.kind == "other" and is_marker_name(old.name):
            unwanted = set(channel_markers(stream, channel.column, []))
            markers = tuple(marker for marker in markers if marker not in unwanted)
        if new is not None:
            column = new if isinstance(new, SignalColumn) else replace(old, kind="other")
            sampling = (stream.info.name, stream.info.rate_hz, len(stream), stream.start_s)
            groups[column.kind, *sampling].append((channel, column))
    streams = sorted(map(_stream, groups.values()), key=lambda s: KIND_ORDER.index(s.info.kind))
    _check_names(streams, texts, recording.name)
    changed = replace(recording, streams=tuple(streams), markers=markers, notes=tuple(notes))
    was_main = next((s for s in recording.streams if s.info.kind == "eeg"), recording.streams[0])
    return changed if streams[0].start_s == was_main.start_s else _on_main_clock(changed)


def _stream(members: Sequence[tuple[_Channel, SignalColumn]]) -> Stream:
    channels, columns = zip(*members, strict=True)
    first, scales = channels[0].stream, np.array([column.scale for column in columns])
    units, rails = [column.unit for column in columns], [column.rails for column in columns]
    gains = [one.stream.info.gains[one.column] for one in channels if one.stream.info.gains]
    info = StreamInfo(
        columns[0].kind,
        first.info.rate_hz,
        tuple(column.name for column in columns),
        first.info.name,
        tuple(units) if any(units) or first.info.units else (),
        tuple(gains) if len(gains) == len(columns) else (),
        tuple(pair or _NO_RAILS for pair in rails) if any(rails) else (),
    )
    whole = tuple(_Channel(first, at) for at in range(len(first.info.channels)))
    is_same = channels == whole and (scales == 1).all()
    return replace(first, info=info, store=first.store if is_same else _Picked(channels, scales))


def _check_names(streams: Sequence[Stream], texts: dict[_Channel, str], where: str) -> None:
    if not streams:
        raise MindlarkError(f"--channel-names leaves nothing of {where}.", "Keep a channel.")
    given = {standard_name(text.rpartition(":")[2]).casefold() for text in texts.values()}
    for info in (stream.info for stream in streams if stream.info.kind != "other"):
        counts = Counter(name.casefold() for name in info.channels)
        for name in info.channels:
            if counts[name.casefold()] > 1 and name.casefold() in given:
                raise MindlarkError(
                    f"--channel-names would give {where} two channels named {name}.",
                    "It must name each once. Give different names.",
                )


def _on_main_clock(recording: Recording) -> Recording:
    """Another stream has become the main one, and the timeline counts its samples."""
    start_s, skew = recording.streams[0].start_s, recording.streams[0].skew
    streams = tuple(
        replace(one, start_s=(one.start_s - start_s) / skew, skew=one.skew / skew)
        for one in recording.streams
    )
    markers = tuple(replace(m, time_s=(m.time_s - start_s) / skew) for m in recording.markers)
    clock = None if recording.clock is None else (recording.clock - (0, start_s)) / (1, skew)
    return replace(recording, streams=streams, markers=markers, clock=clock)
