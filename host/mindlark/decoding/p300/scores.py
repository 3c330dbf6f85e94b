"""From epochs, shaped (n_epochs, n_channels, n_times), to scores that rise with a P300.

A model's `scorer` setting names one of these. All of them need NumPy alone.
"""

from collections.abc import Callable

import numpy as np

from mindlark.core import Floats
from mindlark.decoding.model import Model, damaged_model
from mindlark.decoding.p300 import erp
from mindlark.dsp import spd

Scorer = Callable[[Floats], Floats]


def _filters(model: Model) -> Floats:
    return model.array("spatial_filters", None, len(model.channels))


def _linear(model: Model, count: int) -> Scorer:
    weights, intercept = model.array("weights", count), model.number("intercept")
    return lambda features: features.reshape(len(features), -1) @ weights + intercept


def _whiteners(model: Model, name: str, *shape: int) -> Floats:
    matrices = model.array(name, *shape)
    if np.linalg.eigvalsh(matrices).min() <= 0:
        raise damaged_model("The model file", f"its array '{name}' is not positive definite")
    return spd.power(matrices, -0.5)


def _covariances(model: Model, n_times: int) -> tuple[Scorer, int]:
    filters, prototypes = _filters(model), model.array("prototypes", None, n_times)
    size = len(filters) + len(prototypes)
    return lambda epochs: erp.prototype_covariances(filters @ epochs, prototypes), size


def _samples(model: Model, n_times: int) -> Scorer:
    filters = _filters(model)
    linear = _linear(model, len(filters) * n_times)
    return lambda epochs: linear(filters @ epochs)


def _neighbours(model: Model, n_times: int) -> Scorer:
    """The share of targets among the nearest training epochs."""
    filters = _filters(model)
    examples = model.array("examples", None, len(filters) * n_times)
    labels = model.array("example_labels", len(examples))
    count = int(model.number("neighbours", 1, len(examples)))
    half_norms = (examples**2).sum(axis=1) / 2

    def score(epochs: Floats) -> Floats:
        distances = half_norms - (filters @ epochs).reshape(len(epochs), -1) @ examples.T
        return labels[np.argpartition(distances, count - 1)[:, :count]].mean(axis=1)

    return score


def _tangent(model: Model, n_times: int) -> Scorer:
    covariances, size = _covariances(model, n_times)
    whitener = _whiteners(model, "reference", size, size)
    linear = _linear(model, size * size)
    return lambda epochs: linear(spd.log_map(covariances(epochs), whitener))


def _nearest_mean(model: Model, n_times: int) -> Scorer:
    """How much nearer the targets' mean is than the others', in squared Riemannian distance."""
    covariances, size = _covariances(model, n_times)
    whiteners = _whiteners(model, "class_means", 2, size, size)

    def score(epochs: Floats) -> Floats:
        values = np.linalg.eigvalsh(whiteners @ covariances(epochs)[:, None] @ whiteners)
        return (np.log(values) ** 2).sum(axis=-1) @ np.array([1.0, -1.0])

    return score


def _log_variance(model: Model, n_times: int) -> Scorer:
    filters = _filters(model)
    linear = _linear(model, len(filters))
    return lambda epochs: linear(erp.log_variances(filters @ epochs))


def _spectrum(model: Model, n_times: int) -> Scorer:
    linear = _linear(model, len(model.channels) * (n_times // 2 + 1))
    return lambda epochs: linear(erp.log_spectra(epochs))


def _robust(model: Model, n_times: int) -> Scorer:
    """Clipped epochs, scored by their waveform and by their covariance with the P300's."""
    deviations_uv = model.array("deviations_uv", len(model.channels), 1)
    if deviations_uv.min() <= 0:
        raise damaged_model("The model file", "its deviations are not positive")
    template = model.array("template", len(model.channels) * n_times)
    tangent = _tangent(model, n_times)

    def score(epochs: Floats) -> Floats:
        clipped = erp.clip(epochs, deviations_uv)
        return erp.damp(clipped).reshape(len(epochs), -1) @ template + tangent(clipped)

    return score


_SCORERS: dict[str, Callable[[Model, int], Scorer]] = {
    "log_variance": _log_variance,
    "nearest_mean": _nearest_mean,
    "neighbours": _neighbours,
    "robust": _robust,
    "samples": _samples,
    "spectrum": _spectrum,
    "tangent": _tangent,
}


def flash_scorer(model: Model, n_times: int) -> Scorer:
    name = str(model.settings.get("scorer"))
    if name not in _SCORERS:
        raise damaged_model("The model file", "its setting 'scorer' is missing or wrong")
    return _SCORERS[name](model, n_times)
