"""Fitted estimators as arrays for the model file: linear weights, or an ONNX graph."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mindlark.core import Floats
from mindlark.decoding.onnx_classifier import graph_array, import_onnx

Arrays = dict[str, NDArray[Any]]
_Step = tuple[str, list[str], list[str], dict[str, Any]]  # operator, inputs, outputs, attributes

_OPSET = 17
_IR_VERSION = 8
_PURPOSE = "Saving this classifier"


def score_per_class(scores: Floats) -> Floats:
    """Two classes share one score in scikit-learn. Each gets half, which softmax undoes."""
    columns = scores.reshape(len(scores), -1)
    return columns * [-0.5, 0.5] if columns.shape[1] == 1 else columns


def linear_arrays(estimator: Any) -> Arrays:
    return {
        "classifier_weights": score_per_class(estimator.coef_.T).T,
        "classifier_intercepts": score_per_class(estimator.intercept_[None])[0],
    }


def converted_graph(estimator: Any) -> Arrays:
    graph = import_onnx("skl2onnx", _PURPOSE).to_onnx(
        estimator,
        np.zeros((1, estimator.n_features_in_), np.float32),
        name="classifier",
        options={id(estimator): {"zipmap": False}},
        target_opset={"": _OPSET, "ai.onnx.ml": 3},
    )
    # They come in the order of a set, and the same model must give the same bytes.
    graph.opset_import.sort(key=lambda opset: (opset.domain, opset.version))
    return {"classifier_graph": graph_array(graph.SerializeToString())}


# The two graphs of distances are built here in float64: in float32, near neighbours swap places.
def neighbours_graph(knn: Any) -> Arrays:
    points = knn._fit_X
    constants = {
        "twice_points": 2 * points.T,
        "minus_norms": -(points**2).sum(axis=1),
        "count": np.array([knn.n_neighbors], np.int64),
        "votes": np.eye(len(knn.classes_))[knn._y],
    }
    steps: list[_Step] = [
        ("Gemm", ["rows", "twice_points", "minus_norms"], ["nearness"], {}),
        ("TopK", ["nearness", "count"], ["best_nearness", "nearest"], {}),
        ("Gather", ["votes", "nearest"], ["cast"], {}),
        ("ReduceMean", ["cast"], ["probabilities"], {"axes": [1], "keepdims": 0}),
    ]
    return _double_graph(steps, constants, points.shape[1], len(knn.classes_))


def kernel_graph(one_against_rest: Any) -> Arrays:
    """The softmax of RBF machines' margins. Machines share the support vectors they both use."""
    machines = one_against_rest.estimators_
    rows, first = np.unique(np.concatenate([svm.support_ for svm in machines]), return_index=True)
    points = np.concatenate([svm.support_vectors_ for svm in machines])[first]
    duals = np.zeros((len(rows), len(machines)))
    for column, svm in enumerate(machines):
        duals[np.searchsorted(rows, svm.support_), column] = svm.dual_coef_[0]
    gamma = machines[0]._gamma
    constants = {
        "twice_points": 2 * points.T,
        "minus_norms": -(points**2).sum(axis=1),
        "gamma": np.array(gamma, np.float64),
        "duals": score_per_class(duals),
        "intercepts": score_per_class(np.array([[svm.intercept_[0] for svm in machines]])),
    }
    steps: list[_Step] = [
        ("Gemm", ["rows", "twice_points", "minus_norms"], ["nearness"], {}),
        ("ReduceSumSquare", ["rows"], ["row_norms"], {"axes": [1]}),
        ("Sub", ["nearness", "row_norms"], ["minus_squared_distances"], {}),
        ("Mul", ["minus_squared_distances", "gamma"], ["exponents"], {}),
        ("Exp", ["exponents"], ["kernel"], {}),
        ("Gemm", ["kernel", "duals", "intercepts"], ["margins"], {}),
        ("Softmax", ["margins"], ["probabilities"], {}),
    ]
    return _double_graph(steps, constants, points.shape[1], len(one_against_rest.classes_))


def _double_graph(steps: list[_Step], constants: Arrays, n_features: int, n_classes: int) -> Arrays:
    onnx = import_onnx("onnx", _PURPOSE)
    helper, double = onnx.helper, onnx.TensorProto.DOUBLE
    graph = helper.make_graph(
        [helper.make_node(operator, ins, outs, **more) for operator, ins, outs, more in steps],
        "classifier",
        [helper.make_tensor_value_info("rows", double, [None, n_features])],
        [helper.make_tensor_value_info("probabilities", double, [None, n_classes])],
        [onnx.numpy_helper.from_array(value, name) for name, value in constants.items()],
    )
    opsets = [helper.make_opsetid("", _OPSET)]
    model = helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)
    return {"classifier_graph": graph_array(model.SerializeToString())}


def require_extra_for(store: object) -> None:
    if store is not linear_arrays:
        for module in ("onnxruntime", "skl2onnx"):
            import_onnx(module, _PURPOSE)
