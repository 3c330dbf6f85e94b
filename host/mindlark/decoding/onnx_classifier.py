"""Running an ONNX graph that is kept in a model file as an array of bytes."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mindlark.core import Floats, MindlarkError
from mindlark.core.extras import import_extra
from mindlark.decoding.model import Model, damaged_model

# Vendors' operators can name files to load.
_STANDARD_DOMAINS = ("", "ai.onnx", "ai.onnx.ml")
_INPUT_TYPES = {"tensor(float)": np.float32, "tensor(double)": np.float64}
_LOG_FATAL_ONLY = 4


def graph_array(serialised: bytes) -> NDArray[np.uint8]:
    return np.frombuffer(serialised, np.uint8)


def import_onnx(module: str, purpose: str) -> Any:
    """A module of the `onnx` extra, with ONNX Runtime's usage reports turned off."""
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    return import_extra(module, "onnx", purpose)


class OnnxGraph:
    """The graph in the model's array `name`, on one thread. Its last output is the result.

    `input_shape` leaves out the batch axis.
    """

    def __init__(
        self, model: Model, name: str, input_shape: tuple[int, ...], n_outputs: int
    ) -> None:
        stored = model.arrays.get(name)
        if stored is None or stored.dtype != np.uint8:
            raise _damaged("is missing")
        serialised = stored.tobytes()
        _check_self_contained(serialised)
        self._session = _open_session(serialised)
        inputs, outputs = self._session.get_inputs(), self._session.get_outputs()
        if len(inputs) != 1 or inputs[0].type not in _INPUT_TYPES or not outputs:
            raise _damaged("has the wrong inputs or outputs")
        self._input, self._input_type = inputs[0].name, _INPUT_TYPES[inputs[0].type]
        self._output, self._n_outputs = outputs[-1].name, n_outputs
        self.run(np.zeros((1, *input_shape)))  # fails now, not in the middle of a session

    def run(self, batch: NDArray[Any]) -> Floats:
        """(n, *input_shape) to (n, n_outputs)."""
        feed = {self._input: np.ascontiguousarray(batch, self._input_type)}
        try:
            result = np.asarray(self._session.run([self._output], feed)[0], np.float64)
        except Exception as error:  # ONNX Runtime's errors share no other base
            raise _damaged("does not run on the model's features") from error
        if result.shape != (len(batch), self._n_outputs):
            raise _damaged("does not give one number for each class")
        if not np.isfinite(result).all() and np.isfinite(batch).all():
            raise _damaged("gives values that are not numbers")
        return result


def _damaged(detail: str) -> MindlarkError:
    return damaged_model("The model file", f"its ONNX graph {detail}")


def _check_self_contained(serialised: bytes) -> None:
    onnx = import_onnx("onnx", "Running this model")
    try:
        graph = onnx.load_model_from_string(serialised)
    except Exception as error:  # protobuf's errors vary with its build
        raise _damaged("cannot be read") from error
    for part in _parts(graph):
        if isinstance(part, onnx.TensorProto) and (part.external_data or part.data_location):
            raise _damaged("refers to a file outside the model")
        if isinstance(part, onnx.NodeProto) and (
            part.domain not in _STANDARD_DOMAINS or part.op_type == "Loop"  # may never end
        ):
            raise _damaged(f"uses the operator {part.op_type!r}, which models may not")


def _parts(message: Any) -> Iterator[Any]:
    """Every nested message: tensors also sit in attributes, subgraphs and functions."""
    yield message
    for field, value in message.ListFields():
        if field.message_type is not None:
            for child in [value] if hasattr(value, "ListFields") else value:
                yield from _parts(child)


def _open_session(serialised: bytes) -> Any:
    runtime = import_onnx("onnxruntime", "Running this model")
    runtime.disable_telemetry_events()
    options = runtime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = _LOG_FATAL_ONLY
    options.add_session_config_entry("session.load_model_format", "ONNX")
    try:
        return runtime.InferenceSession(
            serialised, options, providers=["CPUExecutionProvider"], enable_fallback=False
        )
    except Exception as error:
        raise _damaged("cannot be loaded") from error
