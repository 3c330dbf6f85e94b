"""Which recordings to train on, when an odd one would cost all the others their channels."""

import math
from collections.abc import Sequence
from itertools import combinations

from mindlark.core import Recording
from mindlark.core.channels import channel_key, has_channels
from mindlark.core.recording import marker_key
from mindlark.tasks.descriptions import Task
from mindlark.training.channel_choice import broken_channels, wanted_channels
from mindlark.training.options import TrainingOptions, listed, parse_events

_WORTH_WITHOUT_A_KEY_CHANNEL = 0.4
_FEWEST_MARKED = 2  # so that files can still be held out

Usable = dict[Recording, frozenset[str]]


def choose_runs(
    recordings: Sequence[Recording], options: TrainingOptions, task: Task, by_channels: bool = True
) -> tuple[list[Recording], list[str]]:
    """The recordings that together hold the most useful data, and a note for each other one."""
    events = recordings[0].events if options.events is None else parse_events(options.events)
    cues = set(map(marker_key, (*events, *listed(options.rest or ()))))
    held = {item: cues & {marker_key(m.label) for m in item.markers} for item in recordings}
    marked = [item for item in recordings if held[item]]
    kept = marked if len(marked) >= _FEWEST_MARKED else list(recordings)
    notes = [
        f"{item.name} is left out: it has none of the class markers."
        for item in recordings
        if item not in kept
    ]
    if len(kept) < 2 or not by_channels or task.any_channels or not _uses_eeg(kept, options):
        return kept, notes
    wanted = {
        channel_key(name): name
        for item in kept
        for name in wanted_channels([item], options.channels, bool(task.key_channels), [])
    }
    faults = {item: _faults(item, list(wanted.values())) for item in kept}
    usable = {item: frozenset(wanted.keys() - faults[item].keys()) for item in kept}
    all_cues = set().union(*held.values())
    choices = [
        choice
        for choice in _choices(usable)
        if set().union(*(held[item] for item in choice)) == all_cues
        # Channels that were asked for by name may be broken, but not absent.
        if options.channels is None or not any("absent" in faults[item].values() for item in choice)
    ]
    best = max(choices, key=lambda choice: _worth(choice, usable, task), default=kept)
    shared = frozenset.intersection(*(usable[item] for item in best))
    notes += [
        f"{item.name} is left out, so that the other recordings keep their channels: "
        + _described({wanted[key]: why for key, why in faults[item].items() if key in shared})
        for item in kept
        if item not in best
    ]
    if orphans := [
        name
        for name in dict.fromkeys(name for item in kept for name in item.eeg.info.channels)
        if not any(has_channels(item.eeg.info.channels, [name]) for item in best)
    ]:
        notes.append(f"Only the recordings left out have {', '.join(orphans)}, which go with them.")
    return best, notes


def _uses_eeg(recordings: Sequence[Recording], options: TrainingOptions) -> bool:
    """Whether the EEG's channels are what is being chosen. A network to adapt has its own."""
    has_eeg = all(any(info.kind == "eeg" for info in item.infos) for item in recordings)
    sensors = [name.lower() for name in listed(options.sensors or "eeg")]
    return has_eeg and "eeg" in sensors and options.base is None and not options.emg


def _faults(recording: Recording, names: Sequence[str]) -> dict[str, str]:
    """What keeps each of these channels from use, by its key."""
    everything = [name for info in recording.infos for name in info.channels]
    present = [name for name in names if has_channels(recording.eeg.info.channels, [name])]
    faults = {name: "absent" for name in names if not has_channels(everything, [name])}
    faults |= broken_channels(recording, present) if present else {}
    return {channel_key(name): why for name, why in faults.items()}


def _choices(usable: Usable) -> list[list[Recording]]:
    """All the recordings and, for what any one or two of them can use, those that can too."""
    kinds = list(dict.fromkeys(usable.values()))
    sets = [frozenset[str](), *kinds, *(one & other for one, other in combinations(kinds, 2))]
    return [[item for item in usable if usable[item] >= needed] for needed in sets]


def _worth(choice: Sequence[Recording], usable: Usable, task: Task) -> float:
    """Channels add less and less, since neighbours see much the same."""
    shared = frozenset.intersection(*(usable[item] for item in choice))
    n_missing = sum(channel_key(name) not in shared for name in task.key_channels)
    length_s = sum(item.duration_s for item in choice)
    return length_s * math.sqrt(len(shared)) * _WORTH_WITHOUT_A_KEY_CHANNEL**n_missing


def _described(faults: dict[str, str]) -> str:
    groups = [
        ([name for name in faults if faults[name] == why], why)
        for why in dict.fromkeys(faults.values())
    ]
    clauses = (f"{', '.join(n)} {'are' if n[1:] else 'is'} {why}" for n, why in groups)
    return f"{'; '.join(clauses) or 'it has other channels'} in it."
