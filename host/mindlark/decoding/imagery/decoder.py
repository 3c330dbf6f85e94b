"""The imagery decoder: a classifier on band covariances, about ten times a second."""

from collections.abc import Callable, Sequence
from typing import Protocol

from mindlark.core import Floats, StreamInfo
from mindlark.decoding.decision import SlidingDecoder
from mindlark.decoding.front_end import WindowFrontEnd
from mindlark.decoding.imagery import classifiers
from mindlark.decoding.imagery.intent import Intent, switch_scorer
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


class WindowDecoder(SlidingDecoder):
    def __init__(self, model: Model, streams: Sequence[StreamInfo], where: str) -> None:
        windows = WindowFrontEnd(model, streams, where).push
        classify = window_classifier(model).probabilities
        super().__init__(model.classes, windows, lambda window: classify(window.covariances))
        if has_switch(model):
            scores, intent = switch_scorer(model), Intent()
            self.intents = lambda window: intent.advance(*scores(window.recent).tolist())
