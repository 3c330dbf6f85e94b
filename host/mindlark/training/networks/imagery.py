"""A network for the imagery task. Trials are scored through the live decoder, as for riemann."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from mindlark.core import Ints, MindlarkError, Recording
from mindlark.decoding.front_end import hop_s
from mindlark.decoding.model import Model
from mindlark.tasks.descriptions import IMAGERY
from mindlark.tasks.imagery import EPOCH_S
from mindlark.training.base import TrainingTask
from mindlark.training.folds import MIN_TRIALS_PER_CLASS, make_folds
from mindlark.training.imagery.task import ADVICE, DEFAULT_WINDOW_S, trial_outcomes
from mindlark.training.imagery.windows import training_hops
from mindlark.training.networks.inputs import Inputs, window_inputs
from mindlark.training.networks.trainer import NetworkTrainer, refuse_flags
from mindlark.training.options import TrainingOptions, choose, refuse_switch_options
from mindlark.training.runs import Run, label_runs, require_trials
from mindlark.training.score import CannotScoreError, Outcome, Score, score_outcomes
from mindlark.training.states.data import people_of

_NO_SWITCH = (
    "A network has no switch, so the LEDs will light at rest. The default pipeline has one."
)
_Fold = tuple[str, list[Run], list[Run]]  # its name, the runs to train on, the runs to score


class ImageryNetworkTask(TrainingTask):
    def __init__(
        self, recordings: Sequence[Recording], options: TrainingOptions, trainer: NetworkTrainer
    ) -> None:
        refuse_switch_options(options, "a network for imagery")
        unused = {"--sensors": options.sensors, "--emg": options.emg, "--epoch": options.epoch}
        refuse_flags({flag: bool(value) for flag, value in unused.items()}, "The imagery task")
        self._trainer = trainer
        self._by = choose(options.folds or "run", ("run", "person"), "kind of imagery fold")
        classes, runs = label_runs(recordings, options.events)
        window_s = DEFAULT_WINDOW_S if options.window_s is None else options.window_s
        self._blank, self._notes = trainer.blank(IMAGERY.name, classes, window_s, options.channels)
        order = [self._blank.classes.index(name) for name in classes]
        self._runs = [
            Run(run.recording, tuple(replace(t, label=order[t.label]) for t in run.trials))
            for run in runs
        ]
        self._labels = [trial.label for run in self._runs for trial in run.trials]
        if trainer.base is None:
            require_trials(classes, self._labels, MIN_TRIALS_PER_CLASS, "to train and score")
        self._examples = cache(self._cut)

    def fit(self) -> Model:
        return self._trainer.final_model(self._blank, *self._pool(self._runs, "to train on"))

    def evaluate(self) -> Score:
        self._trainer.check_unseen()
        classes = self._blank.classes
        method, folds = self._folds()
        try:
            require_trials(classes, self._labels, MIN_TRIALS_PER_CLASS, "to score")
            for name, train, _ in folds:
                self._pool(train, f"to train on with {name} held out")
        except MindlarkError as error:
            raise CannotScoreError(error.cause, error.remedy) from error
        outcomes: list[Outcome] = []
        for name, train, test in folds:
            network = self._trainer.fit(self._blank, *self._pool(train, "to train on"))
            model = network.store(self._blank)
            outcomes += [outcome for run in test for outcome in trial_outcomes(model, run, name)]
        answered = [outcome.label for outcome in outcomes if outcome.probabilities is not None]
        require_trials(classes, answered, 2, "with a clean signal to score")
        return score_outcomes(outcomes, classes, method, ADVICE, [*self._notes, _NO_SWITCH])

    def _folds(self) -> tuple[str, list[_Fold]]:
        if self._by == "run":
            method, folds = make_folds(self._runs, EPOCH_S[1], hop_s(self._blank))
            return method, [(fold.name, fold.train, [fold.test]) for fold in folds]
        people: dict[str, list[Run]] = {}
        owners = people_of([run.recording.name for run in self._runs])
        for owner, run in zip(owners, self._runs, strict=True):
            people.setdefault(owner, []).append(run)
        if len(people) < 2:
            raise MindlarkError(
                "--folds person needs two or more people, and these recordings are of one.",
                "Keep each person's recordings in a folder of their own.",
            )
        return "leave one person out", [
            (name, [run for run in self._runs if run not in own], own)
            for name, own in people.items()
        ]

    def _cut(self, run: Run) -> tuple[Inputs, Ints]:
        trial_of = training_hops(self._blank, run)
        ends_s = np.array(list(trial_of)) * hop_s(self._blank)
        labels = np.array([run.trials[trial].label for trial in trial_of.values()], dtype=np.int64)
        inputs, clean = window_inputs(self._blank, run.recording, ends_s)
        return inputs[clean], labels[clean]

    def _pool(self, runs: Sequence[Run], purpose: str) -> tuple[Inputs, Ints]:
        parts = [self._examples(run) for run in runs]
        labels = [label for _, own in parts for label in own.tolist()]
        require_trials(self._blank.classes, labels, 1, f"with a clean signal {purpose}")
        return np.concatenate([inputs for inputs, _ in parts]), np.array(labels)
