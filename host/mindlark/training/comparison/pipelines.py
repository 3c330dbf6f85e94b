"""The plan for a task of cued trials: its pipelines, each scored through the live decoder."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import joblib
import numpy as np

from mindlark.core import Floats, MindlarkError, Recording
from mindlark.tasks.descriptions import TASKS, load
from mindlark.training.base import TrialTask
from mindlark.training.comparison.plan import Entry, Piece, Plan
from mindlark.training.options import TrainingOptions, flag_items, refuse_states_options


def pipelines_plan(task: str, recordings: Sequence[Recording], options: TrainingOptions) -> Plan:
    if options.sensors is not None and flag_items(options.sensors, "--sensors") == ["eeg"]:
        options = replace(options, sensors=None)
    refuse_states_options(options, task)
    described, training = TASKS[task], load(TASKS[task].training)
    if not issubclass(training, TrialTask):
        raise MindlarkError(
            f"The {task} task has no pipelines to compare.", "Score it with `mindlark evaluate`."
        )
    variants = training.variants(options)
    # Workers may be on other machines, so they get samples and not file names.
    loaded = [
        replace(item, streams=(replace(item.eeg, store=item.eeg.samples),)) for item in recordings
    ]
    first: TrialTask = training(loaded, next(iter(variants.values())))
    folds, per_unit, counted = first.folds, first.trials_per_unit, described.scored_on
    labels = np.array([trial.label for fold in folds for trial in fold.test.trials])
    rows = np.arange(len(labels))
    pieces = [Piece(Entry(name, ("eeg",)), rows, (task, own)) for name, own in variants.items()]
    prior = Path(options.prior)
    return Plan(
        task=task,
        classes=first.blank.classes,
        method=first.method,
        metric=described.metric,
        labels=labels,
        weights=np.ones(len(labels)),
        folds=np.repeat(np.arange(len(folds)), [len(fold.test.trials) for fold in folds]),
        fold_names=[fold.name for fold in folds],
        units=rows // per_unit,
        unit=f"stretches of {per_unit} {counted}" if per_unit > 1 else counted,
        entries=[piece.entry for piece in pieces],
        work=_class_scores,
        shared=(loaded,),
        digest=joblib.hash((loaded, prior.is_file() and prior.read_bytes()), "sha1"),
        pieces=pieces,
        notes=first.notes,
    )


def _class_scores(recordings: Sequence[Recording], task: str, options: TrainingOptions) -> Floats:
    return load(TASKS[task].training)(recordings, options).class_scores()
