"""Decoders that decide on a trailing window, about ten times a second."""

from collections.abc import Callable, Sequence
from typing import Protocol

from mindlark.core.arrays import Floats
from mindlark.core.chunks import Chunk
from mindlark.core.recording import Marker, StreamInfo
from mindlark.decoding.decision import Decision, abstain, decide
from mindlark.decoding.front_end import WindowFrontEnd
from mindlark.decoding.imagery.classifiers import (
    BoardClassifier,
    LogVarianceClassifier,
    TangentClassifier,
)
from mindlark.decoding.model import Model


class _Classifier(Protocol):
    def probabilities(self, covariances: Floats, skipped: int = 0) -> Floats:
        """`skipped` counts windows that were not shown, none of which would move a reference."""


_CLASSIFIERS: dict[str, Callable[[Model], _Classifier]] = {
    "board": BoardClassifier,
    "log_variance": LogVarianceClassifier,
    "tangent": TangentClassifier,
}


def window_classifier(model: Model) -> _Classifier:
    return _CLASSIFIERS[model.kind](model)


class WindowDecoder:
    def __init__(self, model: Model, streams: Sequence[StreamInfo], where: str) -> None:
        self._classes = model.classes
        self._front_end = WindowFrontEnd(model, streams, where)
        self._classifier = window_classifier(model)

    def feed(self, event: Chunk | Marker) -> list[Decision]:
        if isinstance(event, Marker):
            return []  # cues would give the answer away
        return [
            abstain(window.end_s, self._classes, window.fault)
            if window.fault
            else decide(
                window.end_s, self._classes, self._classifier.probabilities(window.covariances)
            )
            for window in self._front_end.push(event)
        ]
