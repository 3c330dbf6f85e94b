"""A network for the states task, on the EEG of the windows and folds that its classifiers use."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mindlark.core import Floats, MindlarkError, Recording
from mindlark.decoding.front_end import hop_s, hops_done
from mindlark.decoding.model import Model
from mindlark.tasks.descriptions import STATES
from mindlark.training.base import TrainingTask
from mindlark.training.networks.inputs import file_inputs, window_inputs
from mindlark.training.networks.trainer import NetworkTrainer
from mindlark.training.options import TrainingOptions
from mindlark.training.runs import require_trials
from mindlark.training.score import Score
from mindlark.training.states.data import build_table
from mindlark.training.states.folds import split_windows
from mindlark.training.states.score import score_windows
from mindlark.training.states.switch import score_switch, switched


class StatesNetworkTask(TrainingTask):
    def __init__(
        self, recordings: Sequence[Recording], options: TrainingOptions, trainer: NetworkTrainer
    ) -> None:
        self._trainer, self._by = trainer, options.folds
        options = replace(options, sensors=options.sensors or "eeg")
        if (base := trainer.base) is not None:
            options = replace(options, channels=base.channels, window_s=base.window_s)
        table = build_table(recordings, options)
        if table.sensors != ("eeg",):
            raise MindlarkError("The networks read EEG alone.", "Leave --sensors out.")
        self._table = table
        channels = table.parts[0].channels
        blank, _ = trainer.blank(STATES.name, table.classes, table.window_s, channels)
        self._blank = switched(blank, table, options)
        self._order = np.array([self._blank.classes.index(name) for name in table.classes])
        self._labels = self._order[table.labels]
        self._inputs, self._clean = file_inputs(self._blank, recordings, table.files, table.end_s)
        require_trials(self._blank.classes, self._labels[self._clean], 1, "with a clean signal")

    def fit(self) -> Model:
        rows = self._clean
        return self._trainer.final_model(self._blank, self._inputs[rows], self._labels[rows])

    def evaluate(self) -> Score:
        self._trainer.check_unseen()
        # At some rates the network's window starts a hop or so before the table's.
        widened = replace(self._table, window_s=self._table.window_s + 2 * hop_s(self._blank))
        method, folds = split_windows(widened, self._by)
        networks, probabilities = [], []
        for fold in folds:
            rows = fold.train[self._clean[fold.train]]
            network = self._trainer.fit(self._blank, self._inputs[rows], self._labels[rows])
            held_out = network.predict_proba(self._inputs[fold.test])[:, self._order]
            held_out[~self._clean[fold.test]] = 1 / len(self._order)  # as the decoder abstains
            networks.append(network)
            probabilities.append(held_out)

        def decode(fold: int, recording: Recording) -> tuple[Floats, Floats]:
            hops = np.arange(1, hops_done(self._blank, recording.duration_s) + 1, dtype=np.float64)
            times_s = hops * hop_s(self._blank)
            inputs, clean = window_inputs(self._blank, recording, times_s)
            return times_s, np.where(clean[:, None], networks[fold].predict_proba(inputs), np.nan)

        score = score_windows(self._table, folds, probabilities, method)
        return score_switch(score, self._blank, self._table, folds, decode)
