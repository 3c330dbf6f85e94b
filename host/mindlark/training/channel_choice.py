"""Which channels a model uses: the ones asked for or a known montage, less the broken ones."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from mindlark.core import Floats, MindlarkError, Recording
from mindlark.core.channels import (
    IMAGERY_MONTAGES,
    find_channels,
    has_channels,
    parse_channels,
    standard_name,
)
from mindlark.dsp.hops import (
    FLAT_PEAK_TO_PEAK_UV,
    STILL_PEAK_TO_PEAK_UV,
    hop_samples_at,
    rail_limits,
)

# One bad hop silences a whole window, so a channel this often bad would silence most of a run.
_BROKEN_SHARE_OF_SECONDS = 0.2
_DUPLICATE_CORRELATION = 0.99999


def choose_channels(
    recordings: Sequence[Recording], asked: Sequence[str] | str | None, *, montages: bool
) -> tuple[tuple[str, ...], list[str]]:
    """The channels, and a note for each one left out.

    With none asked for, these are all that the recordings share or, if `montages` is set, the
    first known montage among them.
    """
    notes: list[str] = []
    channels = wanted_channels(recordings, asked, montages, notes)
    problems: dict[str, str] = {}
    for recording in recordings:
        broken = broken_channels(recording, channels)
        problems = {n: f"is {why} in {recording.name}" for n, why in broken.items()} | problems
    kept = tuple(name for name in channels if name not in problems)
    if not kept:
        raise MindlarkError(
            "No channel is usable: " + "; ".join(f"{n} {why}" for n, why in problems.items()) + ".",
            "Check the reference and bias electrodes, and record again.",
        )
    return kept, notes + [
        f"Channel {name} {why}; it is left out." for name, why in problems.items()
    ]


def wanted_channels(
    recordings: Sequence[Recording],
    asked: Sequence[str] | str | None,
    montages: bool,
    notes: list[str],
) -> tuple[str, ...]:
    """As `choose_channels`, broken or not."""
    if asked is not None:
        names = parse_channels(asked if isinstance(asked, str) else ",".join(asked))
        counts = Counter(map(str.casefold, names))
        unique = tuple({name.casefold(): name for name in names}.values())
        notes += [
            f"Channel {name} is listed twice, a duplicate that is used once."
            for name in unique
            if counts[name.casefold()] > 1
        ]
        return unique
    shared = tuple(dict.fromkeys(shared_channels(recordings)))
    usual = IMAGERY_MONTAGES.values() if montages else ()
    if known := next((names for names in usual if has_channels(shared, names)), None):
        if len(shared) > len(known):
            notes.append(
                f"Of {len(shared)} channels, {', '.join(known)} are used. --channels picks others."
            )
        return known
    held = dict.fromkeys(name for recording in recordings for name in recording.eeg.info.channels)
    unshared: dict[str, list[str]] = defaultdict(list)
    for name in (name for name in held if not has_channels(shared, [name])):
        lacking = [
            one.name for one in recordings if not has_channels(one.eeg.info.channels, [name])
        ]
        unshared[", ".join(lacking)].append(name)
    notes += [
        f"Channels that are not in {files} are left out: {', '.join(names)}."
        for files, names in unshared.items()
    ]
    return shared


def shared_channels(
    recordings: Sequence[Recording], skip: Callable[[str], bool] = lambda _: False
) -> tuple[str, ...]:
    shared = tuple(
        standard_name(name)
        for name in recordings[0].eeg.info.channels
        if not skip(name)
        and all(has_channels(recording.eeg.info.channels, [name]) for recording in recordings)
    )
    if not shared:
        raise MindlarkError(
            "The recordings have no channel in common.", "Give recordings of one montage."
        )
    return shared


def broken_channels(recording: Recording, channels: Sequence[str]) -> dict[str, str]:
    """What is wrong with each channel that cannot be used, such as 'railed'."""
    stream = recording.eeg
    columns = find_channels(stream.info.channels, channels, recording.name)
    hop = hop_samples_at(stream.info.rate_hz)
    samples = stream.samples[:, columns]
    samples[np.isinf(samples)] = np.nan
    samples = samples[~np.isnan(samples).all(axis=1)]
    seconds = samples[: len(samples) // (10 * hop) * 10 * hop].reshape(-1, 10, hop, len(columns))
    if not len(seconds) or hop < 2:
        return {}
    low, high = rail_limits(stream.info, columns)
    railed = ((seconds <= low) | (seconds >= high)).any(axis=(1, 2)).mean(axis=0)
    spans_uv = np.nan_to_num(np.ptp(seconds, axis=2))
    still = (spans_uv.min(axis=1) < STILL_PEAK_TO_PEAK_UV) | (
        spans_uv.max(axis=1) < FLAT_PEAK_TO_PEAK_UV
    )
    silent = np.asarray(still.all(axis=1))  # padding, or a pause: no one electrode's fault
    flat = (still if silent.all() else still[~silent]).mean(axis=0)
    correlation = _step_correlation(samples)

    problems = {}
    for position, name in enumerate(channels):
        twins = np.flatnonzero(np.abs(correlation[position, :position]) > _DUPLICATE_CORRELATION)
        if railed[position] > _BROKEN_SHARE_OF_SECONDS:
            problems[name] = "railed"
        elif flat[position] > _BROKEN_SHARE_OF_SECONDS:
            problems[name] = "dead (flat)"
        elif len(twins):
            problems[name] = f"a duplicate of {channels[int(twins[0])]}"
    return problems


def _step_correlation(samples: Floats) -> Floats:
    """Steps are clipped: one jump of millivolts on every channel would make them all alike."""
    steps = np.nan_to_num(np.diff(samples, axis=0))
    limit = np.quantile(np.abs(steps), 0.99, axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.atleast_2d(np.corrcoef(steps.clip(-limit, limit).T))
