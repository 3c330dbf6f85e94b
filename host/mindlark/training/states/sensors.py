"""Which sensors and channels a states model uses, and the features that suit each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mindlark.core import MindlarkError, Recording, Stream
from mindlark.core.channels import (
    channel_key,
    find_channels,
    has_channels,
    parse_channels,
    standard_name,
)
from mindlark.core.recording import NO_EEG
from mindlark.decoding.states.features import EEG_FEATURES, MIN_RAW_EMG_RATE_HZ, SensorPart
from mindlark.decoding.states.front_end import PartReader, find_stream
from mindlark.training.options import TrainingOptions, choose, listed

SENSORS = ("eeg", "emg", "imu", "facial")
_FACIAL_NAME = re.compile(
    r"^fe[._ ]|fac(e|ial)|blink|wink|brow|frown|furrow|smile|smirk|clench|laugh|surprise|eye",
    re.IGNORECASE,
)
_MAX_CODES = 12
_BROKEN_SHARE_OF_SECONDS = 0.2


def choose_parts(
    recordings: Sequence[Recording], options: TrainingOptions
) -> tuple[tuple[SensorPart, ...], list[str]]:
    """The parts in the order of `SENSORS`, and a note for each thing left out."""
    first = recordings[0]
    marked = _named_channels(first, options.emg)
    eeg_features = choose(options.features or EEG_FEATURES[0], EEG_FEATURES, "kind of features")
    parts = [part for stream in first.streams for part in _parts(stream, marked, eeg_features)]
    parts = _asked_for(parts, first, options)
    notes: list[str] = []
    usable = []
    for part in sorted(parts, key=lambda part: SENSORS.index(part.sensor)):
        problems: dict[str, str] = {}
        for recording in recordings:
            problems |= _unusable_channels(recording, part)
        notes += [f"Channel {name} {why}; it is left out." for name, why in problems.items()]
        if kept := tuple(name for name in part.channels if name not in problems):
            usable.append(_suited_to(recordings, replace(part, channels=kept)))
    lost = {part.sensor for part in parts} - {part.sensor for part in usable}
    if not usable or (lost and options.sensors is not None):
        raise MindlarkError(
            f"No {' or '.join(sorted(lost))} channel is usable. {' '.join(notes[:3])}",
            "Check the sensors and record again, or leave that file out.",
        )
    return tuple(usable), notes


def _named_channels(recording: Recording, names: Sequence[str] | str | None) -> set[str]:
    if names is None:
        return set()
    wanted = parse_channels(",".join(listed(names)))
    held = [name for info in recording.infos for name in info.channels]
    return {channel_key(held[at]) for at in find_channels(held, wanted, recording.name)}


def _parts(stream: Stream, marked_emg: set[str], eeg_features: str) -> Iterator[SensorPart]:
    info = stream.info
    if not info.rate_hz or not len(stream):
        return
    by_sensor: dict[str, list[str]] = {}
    for name in dict.fromkeys(map(standard_name, info.channels)):
        if channel_key(name) in marked_emg:
            by_sensor.setdefault("emg", []).append(name)
        elif info.kind != "other":
            by_sensor.setdefault(info.kind, []).append(name)
        # Only by name: the other columns of a table include counters, clocks and labels.
        elif _FACIAL_NAME.search(name) or _FACIAL_NAME.search(info.name):
            by_sensor.setdefault("facial", []).append(name)
    emg_features = "amplitudes" if info.rate_hz >= MIN_RAW_EMG_RATE_HZ else "shares"
    features = {"eeg": eeg_features, "emg": emg_features, "imu": "motion", "facial": "shares"}
    for sensor, names in by_sensor.items():
        yield SensorPart(sensor, features[sensor], tuple(names), info.rate_hz)


def _asked_for(
    parts: list[SensorPart], recording: Recording, options: TrainingOptions
) -> list[SensorPart]:
    """`--channels` narrows the sensors that it names; `--sensors` keeps the others whole."""
    present = [sensor for sensor in SENSORS if any(part.sensor == sensor for part in parts)]
    named = _named_channels(recording, options.channels)
    narrowed = {part.sensor for part in parts if named & set(map(channel_key, part.channels))}
    if options.sensors is None:
        sensors = list(narrowed if named else present)
    else:
        sensors = [choose(name, SENSORS, "sensor") for name in listed(options.sensors) or [""]]
    if (missing := [sensor for sensor in sensors if sensor not in present]) or not sensors:
        raise MindlarkError(
            f"{recording.name} has no {' or '.join(missing) or 'sensor'} channels to use.",
            f"Its sensors are: {', '.join(present) or 'none'}. --emg NAMES marks channels as EMG."
            + "".join(f" {note}" for note in recording.notes if note.startswith(NO_EEG)),
        )
    chosen = []
    for part in parts:
        whole = part.sensor not in narrowed
        channels = tuple(name for name in part.channels if whole or channel_key(name) in named)
        if part.sensor in sensors and channels:
            chosen.append(replace(part, channels=channels))
    return chosen


def _unusable_channels(recording: Recording, part: SensorPart) -> dict[str, str]:
    held = [name for info in recording.infos for name in info.channels]
    shared = tuple(name for name in part.channels if has_channels(held, [name]))
    problems = {name: f"is not in {recording.name}" for name in part.channels if name not in shared}
    if not shared:
        return problems
    part = replace(part, channels=shared)
    rate_hz = recording.infos[find_stream(recording.infos, part, recording.name)].rate_hz
    reader = PartReader(replace(part, rate_hz=rate_hz), 1.0, recording.infos, recording.name)
    samples = recording.streams[reader.stream].samples[:, reader.columns]
    samples = samples[~np.isnan(samples).all(axis=1)]
    seconds = [
        reader.problems(samples[stop - reader.n_samples : stop])
        for stop in range(reader.n_samples, len(samples) + 1, reader.n_samples)
    ]
    for problem in seconds[0] if seconds else ():
        shares = np.mean([second[problem] for second in seconds], axis=0)
        for name in np.array(shared)[shares > _BROKEN_SHARE_OF_SECONDS].tolist():
            problems.setdefault(name, f"is {problem} in {recording.name}")
    return problems


def _suited_to(recordings: Sequence[Recording], part: SensorPart) -> SensorPart:
    """The part at the slowest rate among the recordings, with the codes that occur in them."""
    streams = [item.streams[find_stream(item.infos, part, item.name)] for item in recordings]
    part = replace(part, rate_hz=min(stream.info.rate_hz for stream in streams))
    if part.features != "shares":
        return part
    samples = np.vstack(
        [item.samples[:, find_channels(item.info.channels, part.channels, "")] for item in streams]
    )
    values = [np.unique(column[np.isfinite(column)]) for column in samples.T]
    return replace(
        part,
        codes=tuple(tuple(item.tolist()) if len(item) <= _MAX_CODES else () for item in values),
    )
