"""The states task: any number of classes, from any sensors, on windows of about a second."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mindlark.core import Ints, MindlarkError, Recording
from mindlark.decoding.model import Model
from mindlark.training.base import TrainingTask
from mindlark.training.classifiers.fit import FittedClassifier, check_storable, fit_classifier
from mindlark.training.classifiers.table import CLASSIFIERS
from mindlark.training.options import TrainingOptions, choose
from mindlark.training.score import Score
from mindlark.training.states.data import build_table
from mindlark.training.states.folds import split_windows
from mindlark.training.states.score import score_windows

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

    def check_storable(self) -> None:
        check_storable(self.classifier)

    def evaluate(self) -> Score:
        method, folds = split_windows(self._table, self._options.folds)
        answers = [self._fit(fold.train).predict_proba(self._features[fold.test]) for fold in folds]
        score = score_windows(self._table, folds, answers, method)
        return replace(score, details=score.details | {"classifier": self.classifier})

    def fit(self) -> Model:
        return self._table.model(PIPELINE, *self._fit(np.arange(len(self._features))).stored())

    def _fit(self, rows: Ints) -> FittedClassifier:
        labels, blocks = self._table.labels[rows], self._table.blocks[rows]
        return fit_classifier(
            self.classifier, self._features[rows], labels, blocks, grid=self._options.grid
        )
