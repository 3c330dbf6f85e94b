"""One set of class markers for recordings that each have their own.

`left` is a cue in a calibration, but in Catch any press of that key, however brief.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from mindlark.core import Recording
from mindlark.core.recording import marker_key
from mindlark.tasks import ssvep
from mindlark.tasks.descriptions import Task, describe_task
from mindlark.tasks.sides import plain_names
from mindlark.training.options import TrainingOptions, parse_events


def with_common_markers(
    recordings: Sequence[Recording], options: TrainingOptions, task: Task
) -> list[Recording]:
    """Mindlark's own recordings, with their trials renamed to the markers that training looks for.

    Those are the user's `events` or else the recordings' own, which all of them then state.
    """
    own = [item for item in recordings if item.events]
    are_alike = all(item.events == recordings[0].events for item in recordings)
    if options.events is not None:
        events = parse_events(options.events)
        present = {marker_key(one.label) for item in recordings for one in item.markers}
        if are_alike or not present.issuperset(map(marker_key, events)):  # a slip must show
            return list(recordings)
        return [_renamed(item, events, options, task) for item in recordings]
    if not own or task.has_lights:  # lights that differ are refused later
        return list(recordings)
    events, *others = [item.events for item in own if item.task == task.name] or [
        item.events for item in own if item.task == own[0].task
    ]
    if len(own) < len(recordings) or any(other != events for other in others):
        events = {name: name for each in (events, *others) for name in each.values()}
    return [replace(_renamed(item, events, options, task), events=events) for item in recordings]


def _renamed(
    recording: Recording, events: Mapping[str, str], options: TrainingOptions, task: Task
) -> Recording:
    """A class is matched by its name or, failing that, as a marker that `events` names."""
    if describe_task(recording.task).has_lights != task.has_lights:
        return recording
    classes = list(dict.fromkeys(events.values()))
    plain = dict(zip(classes, plain_names(classes), strict=True))
    by_class = {text: text for text in events} | {plain[events[text]]: text for text in events}
    new = {
        marker_key(text): text if text in events else by_class[key]
        for text, name in recording.events.items()
        if (key := name if name in by_class else name.casefold()) in by_class
        if not task.has_lights or _is_light(text, by_class[key], events, options)
    }
    if new and not events.keys() & recording.events.keys():
        new = {marker_key(text): f"{text} (no trial)" for text in events} | new
    markers = (
        replace(one, label=new.get(marker_key(one.label), one.label)) for one in recording.markers
    )
    notes = [
        f"Its {name} trials are taken as {taken}."
        for text, name in recording.events.items()
        if (taken := events.get(new.get(marker_key(text), ""), name)).casefold() != name.casefold()
    ]
    return replace(recording, markers=tuple(markers), notes=(*recording.notes, *notes))


def _is_light(own: str, marker: str, events: Mapping[str, str], options: TrainingOptions) -> bool:
    """Our marker is its light's frequency, which must be that of the user's `marker`."""
    lights = ssvep.parse_frequencies(options.frequencies) if options.frequencies else {}
    own_hz, hz = ssvep.stated_hz(own), lights.get(events[marker]) or ssvep.stated_hz(marker)
    return bool(own_hz and hz and abs(own_hz / hz - 1) <= ssvep.SEARCHED_SHARE)
