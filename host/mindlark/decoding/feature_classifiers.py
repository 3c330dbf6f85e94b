"""From a vector of features to the probability of the second class, with NumPy alone."""

import numpy as np

from mindlark.core import Floats, Ints
from mindlark.decoding.model import Model, damaged_model


def logistic(log_odds: float) -> float:
    return float(0.5 + 0.5 * np.tanh(log_odds / 2))


def index_array(model: Model, name: str, length: int | None, low: int, stop: int) -> Ints:
    """A list of whole numbers from `low` up to, but not including, `stop`."""
    values = model.array(name, length)
    if values.min() < low or values.max() >= stop or (values % 1).any():
        raise damaged_model("The model file", f"its array '{name}' is out of range")
    return values.astype(np.int64)


class Linear:
    def __init__(self, model: Model, shape: tuple[int, ...]) -> None:
        self._weights = model.array("weights", *shape)
        self._intercept = model.number("intercept")

    def probability(self, features: Floats) -> float:
        return logistic(np.vdot(self._weights, features) + self._intercept)


class Trees:
    """The mean of the leaves reached. The trees share a table of nodes; a leaf's feature is -1."""

    def __init__(self, model: Model, shape: tuple[int, ...]) -> None:
        self._feature = index_array(model, "node_feature", None, -1, int(np.prod(shape)))
        count = len(self._feature)
        self._roots = index_array(model, "tree_roots", None, 0, count)
        self._left = index_array(model, "node_left", count, -1, count)
        self._right = index_array(model, "node_right", count, -1, count)
        self._threshold = model.array("node_threshold", count)
        self._probability = model.array("node_probability", count)
        loops = (self._feature >= 0) & (np.minimum(self._left, self._right) <= np.arange(count))
        if loops.any() or self._probability.min() < 0 or self._probability.max() > 1:
            raise damaged_model("The model file", "its trees are wrong")

    def probability(self, features: Floats) -> float:
        values = features.ravel().astype(np.float32)  # as scikit-learn compares them
        nodes = self._roots
        while (inner := self._feature[nodes] >= 0).any():
            go_left = values[self._feature[nodes]] <= self._threshold[nodes]
            nodes = np.where(inner, np.where(go_left, self._left[nodes], self._right[nodes]), nodes)
        return float(self._probability[nodes].mean())


def feature_classifier(model: Model, shape: tuple[int, ...]) -> Linear | Trees:
    """The classifier that the model's arrays describe, for features of this shape."""
    return Trees(model, shape) if "tree_roots" in model.arrays else Linear(model, shape)
