"""From a window's band covariances to class probabilities."""

import numpy as np

from mindlark.core import Floats
from mindlark.decoding.feature_classifiers import Linear, feature_classifier, index_array
from mindlark.decoding.front_end import band_count
from mindlark.decoding.model import Model, damaged_model
from mindlark.dsp import spd
from mindlark.dsp.reference import AdaptiveReference, straight_line

_SMALLEST_VARIANCE = 1e-12
_SMALLEST_BOARD_VARIANCE_UV2 = 1e-4


def two_class_probabilities(second: float) -> Floats:
    return np.array([1 - second, second])


def log_variances(covariances: Floats, spatial_filters: Floats) -> Floats:
    """(..., n_bands, n_filters) from filters shaped (n_bands, n_filters, n_channels)."""
    variances = ((spatial_filters @ covariances) * spatial_filters).sum(axis=-1)
    return np.log(np.maximum(variances, _SMALLEST_VARIANCE))


def stored_reference(model: Model, name: str, shape: tuple[int, ...]) -> Floats:
    reference = model.array(name, *shape)
    if np.linalg.eigvalsh(reference).min() <= 0:
        raise damaged_model("The model file", "its reference is not positive definite")
    return reference


def _require_two_classes(model: Model) -> None:
    if len(model.classes) != 2:
        raise damaged_model("The model file", f"a {model.kind} model has two classes")


class LogVarianceClassifier:
    """Spatial filters, log-variance, and a linear score or trees."""

    def __init__(self, model: Model) -> None:
        _require_two_classes(model)
        self._filters = model.array("spatial_filters", band_count(model), None, len(model.channels))
        self._classifier = feature_classifier(model, self._filters.shape[:2])

    def probabilities(self, covariances: Floats, skipped: int = 0) -> Floats:
        features = log_variances(covariances, self._filters)
        return two_class_probabilities(self._classifier.probability(features))


class TangentFeatures:
    """Each window as seen from a reference that follows the signal."""

    def __init__(self, model: Model) -> None:
        self.shape = (band_count(model), len(model.channels), len(model.channels))
        self._shrinkage = model.number("shrinkage", 1e-9, 1)
        has_start = "reference" in model.arrays
        start = stored_reference(model, "reference", self.shape) if has_start else None
        self._reference = AdaptiveReference(
            spd.geodesic,
            start,
            start_weight=model.number("reference_start_weight", 0),
            memory=model.number("reference_memory", 1),
            every=int(model.number("reference_every_windows", 1, 1e6)),
            lag=int(model.number("reference_lag_steps", 0, 1000)),
        )
        self._mean: Floats | None = None

    def advance(self, covariances: Floats, skipped: int = 0) -> Floats:
        covariances = spd.shrink(covariances, self._shrinkage)
        if (mean := self._reference.advance(covariances, skipped)) is not self._mean:
            self._mean, self._whitener = mean, spd.power(mean, -0.5)
        return spd.log_map(covariances, self._whitener)


class TangentClassifier:
    """A linear score in the tangent space. `weights` are symmetric matrices, one a band."""

    def __init__(self, model: Model) -> None:
        _require_two_classes(model)
        self._features = TangentFeatures(model)
        self._classifier = Linear(model, self._features.shape)

    def probabilities(self, covariances: Floats, skipped: int = 0) -> Floats:
        features = self._features.advance(covariances, skipped)
        return two_class_probabilities(self._classifier.probability(features))


class BoardFeatures:
    """Log-variances of spatial filters, each in one band.

    The recorder mixes channels before it filters bands. Both steps are linear, so the band
    covariances give the same numbers.
    """

    def __init__(self, model: Model) -> None:
        filters = model.array("spatial_filters", None, len(model.channels))
        self.count = len(filters)
        bands = index_array(model, "filter_band", self.count, 0, band_count(model))
        # A variance is linear in the covariances, so one matrix product gives them all.
        in_band = np.eye(band_count(model))[bands]
        self._weights = np.einsum("fb,fi,fj->bijf", in_band, filters, filters)

    def __call__(self, covariances: Floats) -> Floats:
        """(..., n_bands, n_channels, n_channels) in, (..., n_features) out."""
        variances = np.tensordot(covariances, self._weights, axes=3)
        return np.log(np.maximum(variances, _SMALLEST_BOARD_VARIANCE_UV2))


class BoardClassifier:
    """What the recorder computes: each feature less its slow drift, then a classifier."""

    def __init__(self, model: Model) -> None:
        _require_two_classes(model)
        self._features = BoardFeatures(model)
        self._classifier = feature_classifier(model, (self._features.count,))
        self._start = model.array("drift_start", self._features.count)
        self._drift = None
        if every := int(model.number("drift_every_windows", 0, 1e6)):
            start_weight = model.number("drift_start_weight", 0)
            self._drift = AdaptiveReference(
                straight_line,
                self._start if start_weight else None,
                start_weight,
                memory=model.number("drift_memory", 1),
                every=every,
                lag=int(model.number("drift_lag_steps", 0, 1000)),
            )

    def probabilities(self, covariances: Floats, skipped: int = 0) -> Floats:
        logs = self._features(covariances)
        drift = self._start if self._drift is None else self._drift.advance(logs, skipped)
        return two_class_probabilities(self._classifier.probability(logs - drift))
