"""Recordings with their markers turned into labelled trials."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from mindlark.core import Advice, MindlarkError, Option, Recording
from mindlark.core.fingerprints import fingerprints
from mindlark.core.recording import marker_key
from mindlark.formats.marker_flag import parse_events, quoted
from mindlark.formats.options import ReadOptions
from mindlark.formats.registry import open_recording
from mindlark.tasks.catch.game import HOLD_EVENTS
from mindlark.tasks.imagery import CUE_S, EPOCH_S
from mindlark.training.rest import Rest, find_rests

Files = str | Path | Recording | Iterable[str | Path | Recording]
_MARKERS_LISTED = 20


@dataclass(frozen=True)
class Trial:
    time_s: float
    label: int
    duration_s: float = 0.0

    @property
    def end_s(self) -> float:
        """A marker with no duration is taken to last as long as Mindlark's own cues."""
        return self.time_s + (self.duration_s or CUE_S)


@dataclass(frozen=True, eq=False)
class Run:
    """A recording and its trials in order of time. A trial's label indexes the class names."""

    recording: Recording
    trials: tuple[Trial, ...]
    rests: tuple[Rest, ...] = ()


def load_recordings(
    files: Files,
    reading: ReadOptions | None = None,
    markers: Sequence[str | Path] | str | Path | None = None,
    refuse_copies: bool = True,
) -> list[Recording]:
    """`markers` has a file for each of `files`."""
    listed = [files] if isinstance(files, str | Path | Recording) else list(files)
    if not listed:
        raise MindlarkError("No recordings were given.", "Name one or more files.")
    marker_files = [markers] if isinstance(markers, str | Path) else markers or []
    if len(marker_files) not in (0, len(listed)):
        raise MindlarkError(
            f"There are {len(listed)} recordings, and --markers names {len(marker_files)}.",
            "Give --markers once for each recording, in the same order.",
        )
    recordings = [
        open_recording(
            item, replace(reading or ReadOptions(), markers=Path(file) if file else None)
        )
        for item, file in zip_longest(listed, marker_files)
    ]
    paths = [Path(item).absolute() for item in listed if not isinstance(item, Recording)]
    if len(paths) == len(listed) and len({path.parent for path in paths}) > 1:
        # The folder tells one run1.csv from another, and often says whose it is.
        root = os.path.commonpath(paths)
        recordings = [
            replace(recording, name=path.relative_to(root).as_posix())
            for recording, path in zip(recordings, paths, strict=True)
        ]
    if refuse_copies:
        _refuse_copies(recordings)
    # Folds go by these names.
    names = Counter(recording.name for recording in recordings)
    return [
        replace(item, name=f"{item.name} ({number})") if names[item.name] > 1 else item
        for number, item in enumerate(recordings, start=1)
    ]


def _refuse_copies(recordings: Sequence[Recording]) -> None:
    seen: dict[tuple[str, str], Recording] = {}
    for recording in recordings:
        prints = [item for stream in recording.streams[:1] for item in fingerprints(stream).items()]
        twins = Counter(seen[item].name for item in prints if item in seen)
        for twin, shared in twins.items():
            if 2 * shared > len(prints):
                raise MindlarkError(
                    f"{twin} and {recording.name} hold the same samples, so one would be "
                    "scored by a model trained on the other.",
                    "Give each recording once.",
                )
        seen.update(dict.fromkeys(prints, recording))


def label_runs(
    recordings: Sequence[Recording],
    events: Mapping[str, str] | str | None,
    rest: Sequence[str] = (),
    fewest_classes: int = 2,
) -> tuple[tuple[str, ...], list[Run]]:
    """The class names, in the order of `events`, and one run for each recording.

    `rest` holds the markers of doing nothing. A recording may consist of those alone.
    A task that tells one class from rest gives 1 as `fewest_classes`.
    """
    mapping = recordings[0].events if events is None else parse_events(events)
    if not mapping:
        raise MindlarkError(
            f"{recordings[0].name} does not say which markers are the classes.",
            Advice(
                "Add ",
                Option("events", "MARKER=class,MARKER=class", is_example=True),
                f". {markers_present(recordings)}",
            ),
        )
    classes = tuple(dict.fromkeys(mapping.values()))
    if len(classes) < fewest_classes:
        raise MindlarkError(
            f"There is only one class, '{classes[0]}'; a decoder tells two or more apart.",
            Advice("Name at least two in ", Option("events"), f". {markers_present(recordings)}"),
        )
    present = {marker_key(marker.label) for item in recordings for marker in item.markers}
    missing = [marker for marker in mapping if marker_key(marker) not in present]
    found_classes = {name for marker, name in mapping.items() if marker not in missing}
    if missing and mapping.keys() == HOLD_EVENTS.keys():
        raise MindlarkError(
            f"The {' or the '.join(HOLD_EVENTS[hold] for hold in missing)} key was never held for "
            f"the {EPOCH_S[1]:g} s that make a trial.",
            "Play another round, with longer holds.",
        )
    if missing and (events is not None or len(found_classes) < fewest_classes):
        only = ""
        if len(found_classes) == 1:
            only = f", which leaves only one class, {min(found_classes)}"
        again = "Record again, and go on until each class has had several whole trials."
        remedy = again if events is None and recordings[0].task else markers_present(recordings)
        raise MindlarkError(f"There is no marker {', '.join(missing)}{only}.", remedy)
    for marker in rest:
        if marker_key(marker) in map(marker_key, mapping):
            raise MindlarkError(
                f"The marker {marker} is given both as a class and as rest.",
                Advice("Take it out of ", Option("events"), "."),
            )
        if marker_key(marker) not in present:
            raise MindlarkError(
                Advice(f"There is no marker {marker} for ", Option("rest"), "."),
                markers_present(recordings),
            )
    classes = tuple(name for name in classes if name in found_classes)
    labels = {marker_key(m): classes.index(name) for m, name in mapping.items() if name in classes}
    return classes, [
        _label_run(recording, labels, rest, events is not None) for recording in recordings
    ]


def _label_run(
    recording: Recording,
    labels: Mapping[str | float, int],
    rest: Sequence[str],
    is_named: bool,
) -> Run:
    trials = [
        Trial(marker.time_s, labels[key], marker.duration_s)
        for marker in recording.markers
        if (key := marker_key(marker.label)) in labels
    ]
    rests = find_rests(recording, [(trial.time_s, trial.end_s) for trial in trials], rest)
    if not trials and not (rest and rests):
        remedy = _remedy_for_no_trials(recording, is_named)
        raise MindlarkError(f"{recording.name} has none of the class markers.", remedy)
    # A marker sent twice is still one trial.
    unique = {(trial.time_s, trial.label): trial for trial in trials}
    return Run(recording, tuple(unique[key] for key in sorted(unique)), rests)


def _remedy_for_no_trials(recording: Recording, is_named: bool) -> str:
    """`is_named` says that the user gave the events."""
    present, flag = markers_present([recording]), Option("events")
    if is_named and any(one.label in recording.events for one in recording.markers):
        renaming = f" the names that it has for them. {present}"
        return Advice("Leave it out, or give the classes in ", flag, renaming)
    if recording.task:
        return f"Leave it out. {present}"
    return Advice("Name its own in ", flag, f". {present}")


def markers_present(recordings: Sequence[Recording]) -> str:
    counts = Counter(marker.label for recording in recordings for marker in recording.markers)
    if not counts:
        return (
            "There are no markers at all. Give their file with --markers, name each file's class "
            "with --file-classes, or record with cues."
        )
    listed = ", ".join(
        f"{quoted(label)} ({count})" for label, count in sorted(counts.most_common(_MARKERS_LISTED))
    )
    return f"The markers present are: {listed}{' and more' * (len(counts) > _MARKERS_LISTED)}."


def require_trials(classes: Sequence[str], labels: Iterable[int], least: int, where: str) -> None:
    counts = Counter(labels)
    if min(counts[label] for label in range(len(classes))) < least:
        found = ", ".join(f"{counts[label]} {name}" for label, name in enumerate(classes))
        raise MindlarkError(
            f"Too few trials {where}: {found}.",
            f"Each class needs at least {least}, and a good model 40. Record more, with the "
            "classes mixed in every run.",
        )
