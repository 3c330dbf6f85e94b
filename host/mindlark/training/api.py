"""`train` and `evaluate`, for every task."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Protocol

from mindlark.core.recording import Recording
from mindlark.decoding.model import Model
from mindlark.training.classifiers.fit import check_storable
from mindlark.training.imagery.task import ImageryTask
from mindlark.training.networks.task import network_task
from mindlark.training.options import TrainingOptions, choose, refuse_states_options
from mindlark.training.p300.task import P300Task
from mindlark.training.runs import Files, load_recordings
from mindlark.training.score import Score
from mindlark.training.states.folds import CannotScoreError
from mindlark.training.states.task import StatesTask


class _Task(Protocol):
    def evaluate(self) -> Score: ...

    def fit(self) -> Model: ...


_TASKS: dict[str, Callable[[Sequence[Recording], TrainingOptions], _Task]] = {
    "imagery": ImageryTask,
    "p300": P300Task,
    "states": StatesTask,
}


def evaluate(files: Files, **options: Any) -> Score:
    """Score a pipeline, leaving out one file at a time, or blocks of trials of a single file.

    `files` are paths or recordings; `options` are the fields of `TrainingOptions`.
    """
    chosen = TrainingOptions(**options)
    recordings = load_recordings(files, chosen.reading)
    return _score(_open_task(recordings, chosen), recordings)


def train(files: Files, **options: Any) -> Model:
    """Evaluate as `evaluate` does, then fit on everything. The score is kept in the model.

    Recordings that allow no honest score, such as one block a class, give a model with none;
    its setting "unscored" says why.
    """
    chosen = TrainingOptions(**options)
    recordings = load_recordings(files, chosen.reading)
    task = _open_task(recordings, chosen)
    if isinstance(task, StatesTask):
        check_storable(task.classifier)
    try:
        score = _score(task, recordings)
    except CannotScoreError as error:
        model = task.fit()
        return replace(model, settings=model.settings | {"unscored": str(error)})
    return replace(task.fit(), score=score.to_json())


def choose_task(first: Recording, options: TrainingOptions) -> str:
    usual = "imagery" if any(info.kind == "eeg" for info in first.infos) else "states"
    return choose(options.task or first.task or usual, list(_TASKS), "task")


def _open_task(recordings: Sequence[Recording], options: TrainingOptions) -> _Task:
    name = choose_task(recordings[0], options)
    if (network := network_task(name, recordings, options)) is not None:
        return network
    if name != "states":
        refuse_states_options(options, name)
    return _TASKS[name](recordings, options)


def _score(task: _Task, recordings: Sequence[Recording]) -> Score:
    score = task.evaluate()
    file_notes = [f"{item.name}: {note}" for item in recordings for note in item.notes]
    return replace(score, notes=(*file_notes, *score.notes))
