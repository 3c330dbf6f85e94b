"""The states task: any number of classes, from any sensors, on windows of about a second."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from mindlark.core import Floats, Ints, MindlarkError, Recording
from mindlark.decoding.model import Model
from mindlark.training.base import TrainingTask
from mindlark.training.classifiers.fit import FittedClassifier, check_storable, fit_classifier
from mindlark.training.classifiers.table import CLASSIFIERS
from mindlark.training.options import TrainingOptions, choose
from mindlark.training.score import Score
from mindlark.training.states.data import build_table, every_window
from mindlark.training.states.folds import split_windows
from mindlark.training.states.score import score_windows
from mindlark.training.states.switch import score_switch, switched

PIPELINE = "features"
DEFAULT_CLASSIFIER = "lda"


def refuse_prior(options: TrainingOptions) -> None:
    if options.prior not in ("auto", "none"):
        raise MindlarkError("The states task uses no prior.", "Leave --prior out.")


class StatesTask(TrainingTask):
    def __init__(self, recordings: Sequence[Recording], options: TrainingOptions) -> None:
        choose(options.pipeline or PIPELINE, (PIPELINE, "cnn", "eegnet"), "states pipeline")
        refuse_prior(options)
        asked = options.classifier or DEFAULT_CLASSIFIER
        self.classifier = choose(asked, list(CLASSIFIERS), "classifier")
        self._options = options
        self._table = build_table(recordings, options)
        self._features = self._table.matrix()
        self._blank = switched(self._table.model(PIPELINE, {}, {}), self._table, options)

    def check_storable(self) -> None:
        check_storable(self.classifier)

    def evaluate(self) -> Score:
        method, folds = split_windows(self._table, self._options.folds)
        fitted = [self._fit(fold.train) for fold in folds]
        answers = [
            classifier.predict_proba(self._features[fold.test])
            for classifier, fold in zip(fitted, folds, strict=True)
        ]
        windows = cache(partial(every_window, self._table))

        def decode(fold: int, recording: Recording) -> tuple[Floats, Floats]:
            times_s, features = windows(recording)
            probabilities = fitted[fold].predict_proba(features)
            return times_s, np.where(np.isnan(features[:, :1]), np.nan, probabilities)

        score = score_windows(self._table, folds, answers, method)
        score = score_switch(score, self._blank, self._table, folds, decode)
        return replace(score, details=score.details | {"classifier": self.classifier})

    def fit(self) -> Model:
        settings, arrays = self._fit(np.arange(len(self._features))).stored()
        blank = self._blank
        return replace(blank, settings=blank.settings | settings, arrays=blank.arrays | arrays)

    def _fit(self, rows: Ints) -> FittedClassifier:
        labels, blocks = self._table.labels[rows], self._table.blocks[rows]
        return fit_classifier(
            self.classifier, self._features[rows], labels, blocks, grid=self._options.grid
        )
