"""The P300 pipelines by name. The libraries fit them, and plain arrays are what is kept."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from mindlark.core import Floats, Ints, MindlarkError
from mindlark.decoding.p300 import erp
from mindlark.dsp import spd
from mindlark.training.classifiers.logistic import lasso
from mindlark.training.classifiers.recorder_forms import Stored
from mindlark.training.p300.robust import channel_deviations_uv, fit_robust

Fit = Callable[[Floats, Ints], Stored]

DEFAULT_PIPELINE = "robust"
_XDAWN_FILTERS = 2
_CSP_FILTERS = 4
_NEIGHBOURS = 25
_LIBRARY_PIPELINES = (
    "stacked_logistic",
    "xdawn_knn",
    "xdawn_logistic",
    "xdawn_lda",
    "xdawn_tangent",
    "erp_mdm",
    "erp_logistic",
    "csp_lda",
    "psd_logistic",
)


def _flatten(epochs: Floats) -> Floats:
    return epochs.reshape(len(epochs), -1)


def _with_constant(rows: Floats) -> Floats:
    return np.column_stack([rows, np.ones(len(rows))])


def library_pipeline(name: str, n_epochs: int) -> Pipeline:
    """The unfitted pipeline, for `n_epochs` training epochs."""
    # Imported here, since pyRiemann brings Matplotlib with it, and PyTorch if that is installed.
    from pyriemann.classification import MDM
    from pyriemann.estimation import Covariances, ERPCovariances, XdawnCovariances
    from pyriemann.spatialfilters import CSP, Xdawn
    from pyriemann.tangentspace import TangentSpace

    flat, scale = FunctionTransformer(_flatten), StandardScaler()
    xdawn = Xdawn(_XDAWN_FILTERS, classes=[1], estimator="lwf")
    logistic = LogisticRegression(solver="newton-cholesky")
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    knn = KNeighborsClassifier(max(1, min(_NEIGHBOURS, n_epochs // 4)))
    with_erp = ERPCovariances(estimator="lwf")
    with_xdawn = XdawnCovariances(_XDAWN_FILTERS, estimator="lwf", xdawn_estimator="lwf")
    steps = {
        "stacked_logistic": (flat, scale, logistic),
        "xdawn_knn": (xdawn, flat, knn),
        "xdawn_logistic": (xdawn, flat, scale, logistic),
        "xdawn_lda": (xdawn, flat, lda),
        "xdawn_tangent": (with_xdawn, TangentSpace(), FunctionTransformer(_with_constant), lasso()),
        "erp_mdm": (with_erp, MDM()),
        "erp_logistic": (with_erp, TangentSpace(), logistic),
        "csp_lda": (Covariances("scm"), CSP(_CSP_FILTERS), lda),
        "psd_logistic": (FunctionTransformer(erp.log_spectra), flat, scale, logistic),
    }
    return make_pipeline(*steps[name])


def _fit_library(name: str, epochs: Floats, labels: Ints) -> Stored:
    try:
        pipeline = library_pipeline(name, len(epochs)).fit(epochs, labels)
    except np.linalg.LinAlgError as error:
        raise MindlarkError(
            f"The {name} pipeline cannot be fitted: some channel is a mixture of the others, as "
            "it is after average referencing.",
            "Leave one out with --channels, or use the default pipeline.",
        ) from error
    steps, last = pipeline.named_steps, pipeline[-1]
    spatial = pipeline[1] if name == "csp_lda" else getattr(pipeline[0], "Xd_", pipeline[0])
    arrays: dict[str, Any] = {
        "spatial_filters": getattr(spatial, "filters_", np.eye(epochs.shape[1])),
        "deviations_uv": channel_deviations_uv(epochs),  # for the note on a signal's level
    }
    if hasattr(pipeline[0], "P_"):
        arrays["prototypes"] = pipeline[0].P_
    if name == "erp_mdm":
        return {"scorer": "nearest_mean"}, arrays | {"class_means": np.array(last.covmeans_)}
    if name == "xdawn_knn":
        arrays |= {"examples": _flatten(spatial.transform(epochs)), "example_labels": labels}
        return {"scorer": "neighbours", "neighbours": last.n_neighbors}, arrays
    if name == "xdawn_tangent":
        weights, intercept = last.coef_[0, :-1], last.coef_[0, -1]
    else:
        weights, intercept = last.coef_[0], last.intercept_[0]
    scorer = {"csp_lda": "log_variance", "psd_logistic": "spectrum"}.get(name, "samples")
    if (scaler := steps.get("standardscaler")) is not None:
        weights = weights / scaler.scale_
        intercept -= weights @ scaler.mean_
    if (tangent := steps.get("tangentspace")) is not None:
        scorer, arrays["reference"] = "tangent", tangent.reference_
        weights = spd.to_matrices(weights, len(tangent.reference_)).ravel()
    return {"scorer": scorer, "intercept": float(intercept)}, arrays | {"weights": weights}


PIPELINES: dict[str, Fit] = {DEFAULT_PIPELINE: fit_robust} | {
    name: partial(_fit_library, name) for name in _LIBRARY_PIPELINES
}
