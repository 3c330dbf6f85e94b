"""Which channels a model uses: the ones asked for or a known montage, less the broken ones."""

from collections.abc import Callable, Sequence

import numpy as np

from mindlark.core import Floats, MindlarkError, Recording
from mindlark.core.channels import (
    IMAGERY_MONTAGES,
    channel_key,
    find_channels,
    has_channels,
    parse_channels,
    standard_name,
)
from mindlark.dsp.hops import FLAT_PEAK_TO_PEAK_UV, hop_samples_at, rail_limits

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
    notes = []
    if asked is None:
        channels = shared_channels(recordings)
        usual = IMAGERY_MONTAGES.values() if montages else ()
        known = [names for names in usual if has_channels(channels, names)]
        if known and len(channels) > len(known[0]):
            notes.append(
                f"Of {len(channels)} channels, {', '.join(known[0])} are used. "
                "--channels picks others."
            )
        channels = known[0] if known else channels
    else:
        channels = parse_channels(asked if isinstance(asked, str) else ",".join(asked))

    unique = {channel_key(name): name for name in channels}
    notes += [
        f"Channel {name} is listed twice, a duplicate that is used once."
        for key, name in unique.items()
        if sum(channel_key(other) == key for other in channels) > 1
    ]
    channels = tuple(unique.values())
    problems: dict[str, str] = {}
    for recording in recordings:
        problems = _broken_channels(recording, channels) | problems
    kept = tuple(name for name in channels if name not in problems)
    if not kept:
        raise MindlarkError(
            "No channel is usable: " + "; ".join(f"{n} {why}" for n, why in problems.items()) + ".",
            "Check the reference and bias electrodes, and record again.",
        )
    return kept, notes + [
        f"Channel {name} {why}; it is left out." for name, why in problems.items()
    ]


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


def _broken_channels(recording: Recording, channels: Sequence[str]) -> dict[str, str]:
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
    still = (~(np.ptp(seconds, axis=2) >= FLAT_PEAK_TO_PEAK_UV)).any(axis=1)
    silent = np.asarray(still.all(axis=1))  # padding, or a pause: no one electrode's fault
    flat = (still if silent.all() else still[~silent]).mean(axis=0)
    correlation = _step_correlation(samples)

    problems = {}
    for position, name in enumerate(channels):
        twins = np.flatnonzero(np.abs(correlation[position, :position]) > _DUPLICATE_CORRELATION)
        if railed[position] > _BROKEN_SHARE_OF_SECONDS:
            problems[name] = f"is railed in {recording.name}"
        elif flat[position] > _BROKEN_SHARE_OF_SECONDS:
            problems[name] = f"is dead (flat) in {recording.name}"
        elif len(twins):
            problems[name] = f"is a duplicate of {channels[twins[0]]} in {recording.name}"
    return problems


def _step_correlation(samples: Floats) -> Floats:
    """Steps are clipped: one jump of millivolts on every channel would make them all alike."""
    steps = np.nan_to_num(np.diff(samples, axis=0))
    limit = np.quantile(np.abs(steps), 0.99, axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.atleast_2d(np.corrcoef(steps.clip(-limit, limit).T))
