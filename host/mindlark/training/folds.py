"""Splitting runs so that no sample is on both sides."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mindlark.core.cropping import crop
from mindlark.training.runs import Run, require_trials

CONTIGUOUS_FOLDS = 5
MIN_TRIALS_PER_CLASS = 5
BY_FILE = "leave one file out"


@dataclass(frozen=True)
class Fold:
    name: str
    train: list[Run]
    test: Run


def file_folds(runs: list[Run]) -> list[Fold]:
    """Each run held out in turn. A single run has nothing to train on."""
    return [
        Fold(run.recording.name, [other for other in runs if other is not run], run) for run in runs
    ]


def make_folds(runs: list[Run], trial_end_s: float, grid_s: float) -> tuple[str, list[Fold]]:
    """The method in words, and the folds: by file, or in blocks of trials if there is one file.

    A block starts where the previous trial's last sample is `trial_end_s` behind, rounded up to
    the decoder's `grid_s`. The samples themselves are cut, so no window or filter reaches across.
    """
    if len(runs) > 1:
        return BY_FILE, file_folds(runs)
    (run,) = runs
    count = len(run.trials)
    firsts = np.unique(np.linspace(0, count, CONTIGUOUS_FOLDS + 1).round().astype(int))[1:-1]
    cuts_s = [
        min(
            math.ceil((run.trials[first - 1].time_s + trial_end_s) / grid_s) * grid_s,
            math.floor(run.trials[first].time_s / grid_s) * grid_s,
        )
        for first in firsts
    ]
    end_s = run.recording.duration_s + grid_s
    folds = []
    for start_s, stop_s in zip([0.0, *cuts_s], [*cuts_s, end_s], strict=True):
        around = (_crop_run(run, 0.0, start_s), _crop_run(run, stop_s, end_s))
        train = [part for part in around if part.trials]
        folds.append(Fold(f"{start_s:.0f}-{stop_s:.0f} s", train, _crop_run(run, start_s, stop_s)))
    return f"{len(folds)} contiguous folds", folds


def checked_folds(
    classes: Sequence[str], runs: list[Run], trial_end_s: float, grid_s: float
) -> tuple[str, list[Fold]]:
    """As `make_folds`, for trials that are enough in all and in each fold."""
    require_trials(classes, _labels(runs), MIN_TRIALS_PER_CLASS, "to train and score")
    method, folds = make_folds(runs, trial_end_s, grid_s)
    for fold in folds:
        require_trials(classes, _labels(fold.train), 2, f"to train on with {fold.name} held out")
    return method, folds


def _labels(runs: Sequence[Run]) -> list[int]:
    return [trial.label for run in runs for trial in run.trials]


def _crop_run(run: Run, start_s: float, stop_s: float) -> Run:
    trials = tuple(
        replace(trial, time_s=trial.time_s - start_s)
        for trial in run.trials
        if start_s <= trial.time_s < stop_s
    )
    rests = tuple(rest.shifted(-start_s) for rest in run.rests)
    return Run(crop(run.recording, start_s, stop_s), trials, rests)
