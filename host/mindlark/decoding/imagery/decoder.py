"""The imagery decoder: a classifier on band covariances, about ten times a second."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from mindlark.core import Floats, StreamInfo
from mindlark.decoding.decision import SlidingDecoder
from mindlark.decoding.front_end import WindowFrontEnd
from mindlark.decoding.imagery import classifiers
from mindlark.decoding.imagery.intent import Intent, switch_scorer
from mindlark.decoding.level import LevelWatch, Meter, log_ratio
from mindlark.decoding.model import Model
from mindlark.decoding.switch import has_switch


class _Classifier(Protocol):
    def probabilities(self, covariances: Floats, skipped: int = 0) -> Floats:
        """`skipped` counts windows that were not shown, none of which would move a reference."""


_CLASSIFIERS: dict[str, Callable[[Model], _Classifier]] = {
    "board": classifiers.BoardClassifier,
    "log_variance": classifiers.LogVarianceClassifier,
    "tangent": classifiers.TangentClassifier,
}


def window_classifier(model: Model) -> _Classifier:
    return _CLASSIFIERS[model.kind](model)


def _level_meter(model: Model) -> Meter | None:
    """A prior has no level of its own, and the recorder's form gives no notes."""
    if model.kind == "log_variance":  # CSP scales the two classes' variances to sum to 1
        filters = model.arrays["spatial_filters"]
        return lambda seen: (classifiers.log_variances(seen.covariances, filters) + np.log(2)) / 2
    if model.kind == "tangent" and "reference" in model.arrays:
        trained = model.arrays["reference"].diagonal(axis1=1, axis2=2)
        return lambda seen: log_ratio(seen.covariances.diagonal(axis1=1, axis2=2), trained) / 2
    return None


class WindowDecoder(SlidingDecoder):
    def __init__(self, model: Model, streams: Sequence[StreamInfo], where: str) -> None:
        windows = WindowFrontEnd(model, streams, where).push
        classify = window_classifier(model).probabilities
        super().__init__(model.classes, windows, lambda window: classify(window.covariances))
        self.level = LevelWatch(_level_meter(model))
        if has_switch(model):
            scores, intent = switch_scorer(model), Intent()
            self.intents = lambda window: intent.advance(*scores(window.recent).tolist())
