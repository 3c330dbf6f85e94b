"""Which of the live decoder's windows belong to a motor-imagery trial."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mindlark.core import Floats, Ints
from mindlark.decoding.front_end import band_count, hops_done, recording_windows
from mindlark.decoding.imagery.decoder import window_classifier
from mindlark.decoding.model import Model
from mindlark.dsp import spd
from mindlark.tasks.imagery import EPOCH_S
from mindlark.training.runs import Run

SHRINKAGE = 1e-3
_TRAINING_STEP_S = 0.5
_SAMPLED_EVERY_WINDOWS = 10


def training_hops(model: Model, run: Run) -> dict[int, int]:
    """The trial of each window to train on, by hop number: those that fit in the epoch."""
    start_s, end_s = EPOCH_S
    spare_s = max(0.0, end_s - start_s - model.window_s)
    ends_s = end_s - np.arange(0, spare_s + 1e-6, _TRAINING_STEP_S)
    return {
        hops_done(model, trial.time_s + after_s): position
        for position, trial in enumerate(run.trials)
        for after_s in ends_s
    }


def trial_worth(runs: Sequence[Run], window_s: float) -> float:
    """How much of a trial's window, on average, is not also the previous trial's."""
    gaps_s = [np.diff([-np.inf, *(trial.time_s for trial in run.trials)]) for run in runs]
    return float(np.minimum(np.concatenate(gaps_s) / window_s, 1).mean())


class RunWindows:
    """One pass of the live front end over a run, keeping the windows that bear on its score.

    `trials` pairs a trial's number with covariances to train on. `sampled` holds the covariances
    that move an adaptive reference; a classifier's other windows leave no trace. A switch needs
    them all: `recent` has a row for each of `times_s` that is `answered`.
    """

    def __init__(self, model: Model, run: Run) -> None:
        wanted, settings = training_hops(model, run), model.settings
        every = settings.get("reference_every_windows") or settings.get("drift_every_windows")
        self.trials: list[tuple[int, Floats]] = []
        self._kept: list[tuple[int, int, Floats]] = []  # windows skipped before it, and its hop
        sampled, recent, times_s, answered = [], [], [], []
        number = last = -1
        for window in recording_windows(model, run.recording, faulty=True):
            times_s.append(window.end_s)
            answered.append(window.fault is None)
            if window.fault:
                continue
            number, hop = number + 1, hops_done(model, window.end_s)
            if window.recent is not None:
                recent.append(window.recent.copy())  # a view would keep both covariances alive
            if is_sampled := number % (every or _SAMPLED_EVERY_WINDOWS) == 0:
                sampled.append(window.covariances)
            if hop in wanted:
                self.trials.append((wanted[hop], window.covariances))
            if (every and is_sampled) or hop in wanted:
                self._kept.append((number - last - 1, hop, window.covariances))
                last = number
        self.sampled, self.times_s = np.array(sampled), np.array(times_s)
        self.answered = np.array(answered, bool)
        size = len(model.channels)
        self.recent = np.reshape(recent, (-1, band_count(model), size, size))

    @cached_property
    def mean(self) -> Floats:
        return spd.riemannian_mean(spd.shrink(self.sampled, SHRINKAGE))

    def answers(self, model: Model) -> dict[int, tuple[float, ...]]:
        """The probabilities that a live decoder of `model` gives on these windows, by hop."""
        classifier = window_classifier(model)
        return {
            hop: tuple(classifier.probabilities(covariances, skipped).tolist())
            for skipped, hop, covariances in self._kept
        }


class WindowCache:
    """For one pipeline, whose models of one kind share a front end in every fold."""

    def __init__(self) -> None:
        self._made: dict[tuple[str, Run], RunWindows] = {}

    def __call__(self, model: Model, run: Run) -> RunWindows:
        if (model.kind, run) not in self._made:
            self._made[model.kind, run] = RunWindows(model, run)
        return self._made[model.kind, run]


class Examples:
    """Training examples, with the label and the number of the trial that each came from."""

    def __init__(self, run: Run, rows: Sequence[tuple[int, Floats]]) -> None:
        self.values = [value for _, value in rows]
        self.trials = [trial for trial, _ in rows]
        self.labels = [run.trials[trial].label for trial in self.trials]


def pool(parts: Sequence[Examples]) -> tuple[Floats, Ints, Ints]:
    """Values, labels, and trial numbers that count on from one part to the next."""
    trials: list[int] = []
    for part in parts:
        first = trials[-1] + 1 if trials else 0
        trials += [first + trial for trial in part.trials]
    values = np.array([value for part in parts for value in part.values])
    labels = np.array([label for part in parts for label in part.labels], dtype=np.int64)
    return values, labels, np.array(trials, dtype=np.int64)
