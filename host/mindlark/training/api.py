"""`train` and `evaluate`, for every task."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mindlark.core import MindlarkError, Recording
from mindlark.decoding.model import Model
from mindlark.tasks.descriptions import CLENCH, IMAGERY, P300, SSVEP, STATES, TASKS, load
from mindlark.training.base import TrainingTask
from mindlark.training.class_markers import with_common_markers
from mindlark.training.file_classes import with_file_classes
from mindlark.training.folds import checked_folds
from mindlark.training.networks.trainer import network_task
from mindlark.training.odd_file import naming_odd_file
from mindlark.training.options import (
    TrainingOptions,
    choose,
    listed,
    refuse_states_options,
    refuse_switch_options,
)
from mindlark.training.run_choice import choose_runs
from mindlark.training.runs import Files, label_runs, load_recordings
from mindlark.training.score import CannotScoreError, Score
from mindlark.training.states.labels import label_states


def evaluate(files: Files, **options: Any) -> Score:
    """Score a pipeline, leaving out one file at a time, or blocks of trials of a single file.

    `files` are paths or recordings; `options` are the fields of `TrainingOptions`.
    """
    chosen = TrainingOptions(**options)
    recordings = read_files(files, chosen)
    with naming_odd_file(_evaluate, recordings, chosen):
        return _evaluate(recordings, chosen)


def train(files: Files, **options: Any) -> Model:
    """Evaluate as `evaluate` does, then fit on everything. The score is kept in the model.

    Recordings that allow no honest score, such as one block a class, give a model with none;
    its setting "unscored" says why.
    """
    chosen = TrainingOptions(**options)
    recordings = read_files(files, chosen)
    with naming_odd_file(_evaluate, recordings, chosen):
        task, notes = _open_task(recordings, chosen)
    task.check_storable()
    try:
        with naming_odd_file(_evaluate, recordings, chosen):
            score = _score(task, notes)
    except CannotScoreError as error:
        model = task.fit()
        return replace(
            model, settings=model.settings | {"unscored": " ".join((str(error), *notes))}
        )
    return replace(task.fit(), score=score.to_json())


def why_not_trainable(files: Files, **options: Any) -> MindlarkError | None:
    """The refusal that `train` would give for too few trials. It reads markers, and no samples."""
    chosen = TrainingOptions(**options)
    try:
        recordings = read_files(files, chosen, refuse_copies=False)
        with naming_odd_file(_count_trials, recordings, chosen):
            _count_trials(recordings, chosen)
    except MindlarkError as error:
        return error
    return None


def read_files(
    files: Files, options: TrainingOptions, refuse_copies: bool = True
) -> list[Recording]:
    loaded = load_recordings(files, options.reading, options.markers, refuse_copies)
    return with_file_classes(loaded, options)


def choose_recordings(
    recordings: Sequence[Recording], options: TrainingOptions, by_channels: bool = True
) -> tuple[str, list[Recording], list[str]]:
    """Their task and the recordings to use, with notes on each and on those left out."""
    votes = Counter(item.task for item in recordings if item.events)
    first = max(recordings, key=lambda item: votes[item.task] * bool(item.events))
    task = TASKS[choose_task(first, options)]
    alike = with_common_markers(recordings, options, task)
    kept, notes = choose_runs(alike, options, task, by_channels)
    return task.name, kept, [f"{r.name}: {note}" for r in kept for note in r.notes] + notes


def choose_task(first: Recording, options: TrainingOptions) -> str:
    usual = IMAGERY if any(info.kind == "eeg" for info in first.infos) else STATES
    has_classes = options.events is not None or options.file_classes or first.events
    if not has_classes and any(one.label == CLENCH.name for one in first.markers):
        usual = CLENCH
    usual = usual if options.frequencies is None else SSVEP
    name = choose(options.task or first.task or usual.name, list(TASKS), "task")
    if options.frequencies is not None and not TASKS[name].has_lights:
        raise MindlarkError(
            f"--frequencies does not apply to the {name} task.",
            "Leave it out, or add --task ssvep.",
        )
    return name


def _open_task(
    recordings: Sequence[Recording], options: TrainingOptions
) -> tuple[TrainingTask, list[str]]:
    name, kept, notes = choose_recordings(recordings, options)
    if (network := network_task(name, kept, options)) is not None:
        return network, notes
    if not TASKS[name].learns_rest:
        refuse_switch_options(options, f"the {name} task")
    if not TASKS[name].any_sensor:
        refuse_states_options(options, name)
    return load(TASKS[name].training)(kept, options), notes


def _evaluate(recordings: Sequence[Recording], options: TrainingOptions) -> Score:
    return _score(*_open_task(recordings, options))


def _count_trials(recordings: Sequence[Recording], options: TrainingOptions) -> None:
    name, kept, _ = choose_recordings(recordings, options, by_channels=False)
    if name in (IMAGERY.name, P300.name):
        classes, runs = label_runs(kept, options.events, listed(options.rest or ()))
        checked_folds(classes, runs, trial_end_s=0.0, grid_s=1e-3)  # neither changes a count
    elif TASKS[name].any_sensor:
        label_states(kept, options)


def _score(task: TrainingTask, file_notes: Sequence[str]) -> Score:
    score = task.evaluate()
    return replace(score, notes=(*file_notes, *score.notes))
