"""Fitting, adapting and storing a network. PyTorch is imported only when one is used.

Training runs for a number of steps that depends on the amount of data alone, so nothing is held
back to decide when to stop.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mindlark.core import Floats, Ints, MindlarkError
from mindlark.core.extras import import_extra
from mindlark.decoding.model import Model, damaged_model
from mindlark.decoding.onnx_classifier import graph_array
from mindlark.training.networks.inputs import Inputs

NETWORKS = ("cnn", "eegnet")
BLOCKS = range(1, 5)
DENSE_UNITS = range(100, 3201)
_BATCH = 32
_EPOCHS = 30
_STEP_LIMITS = (150, 5000)
_LEARNING_RATES = {"cnn": 1e-3, "eegnet": 5e-3}
_ADAPTING_EPOCHS = 20
_ADAPTING_SLOWDOWN = 4
_WEIGHTS = "weights."


@dataclass(frozen=True)
class NetworkShape:
    """`blocks` and `dense` are the cnn's depth and width; eegnet has one size."""

    pipeline: str = "cnn"
    blocks: int = 2
    dense: int = 200

    def __post_init__(self) -> None:
        for name, value, allowed in (
            ("blocks", self.blocks, BLOCKS),
            ("dense", self.dense, DENSE_UNITS),
        ):
            if value not in allowed:
                raise MindlarkError(
                    f"The cnn cannot have --{name} {value}.",
                    f"Give a whole number from {allowed[0]} to {allowed[-1]}.",
                )


@dataclass(frozen=True, eq=False)
class FittedNetwork:
    shape: NetworkShape
    input_shape: tuple[int, ...]
    layers: Any

    def predict_proba(self, inputs: Inputs) -> Floats:
        with _seeded_torch(0) as torch, torch.no_grad():
            batches = torch.as_tensor(inputs, dtype=torch.float32).split(8 * _BATCH)
            scores = torch.cat([self.layers.eval()(batch) for batch in batches])
            return scores.double().softmax(1).numpy()

    def store(self, blank: Model) -> Model:
        """`blank` with a graph to run, and the same weights as arrays to adapt from."""
        from mindlark.training.networks.onnx import to_onnx

        arrays = {
            _WEIGHTS + name: np.atleast_1d(value.numpy().copy())
            for name, value in self.layers.state_dict().items()
        }
        arrays["graph"] = graph_array(to_onnx(self.layers, self.input_shape))
        sizes = {"blocks": self.shape.blocks, "dense": self.shape.dense}
        settings = blank.settings | (sizes if self.shape.pipeline == "cnn" else {})
        return replace(blank, settings=settings, arrays=blank.arrays | arrays)


def require_network_extra() -> None:
    for module in ("torch", "onnx", "onnxruntime"):
        import_extra(module, "cnn", "Training a neural network")


def fit_network(
    shape: NetworkShape, inputs: Inputs, labels: Ints, n_classes: int, seed: int = 0
) -> FittedNetwork:
    with _seeded_torch(seed) as torch:
        layers = _layers(shape, inputs.shape[1:], n_classes)
        examples = torch.as_tensor(inputs, dtype=torch.float32)
        layers.features[0].fit(examples)
        steps = int(np.clip(_EPOCHS * len(labels) // _BATCH, *_STEP_LIMITS))
        _descend(torch, layers, examples, labels, steps, _LEARNING_RATES[shape.pipeline])
    return FittedNetwork(shape, inputs.shape[1:], layers)


def adapt_network(base: Model, inputs: Inputs, labels: Ints, seed: int = 0) -> FittedNetwork:
    """`base` with its dense layers trained further. Everything before them stays as it is."""
    network = load_network(base, inputs.shape[1:])
    with _seeded_torch(seed) as torch:
        with torch.no_grad():
            features = network.layers.features(torch.as_tensor(inputs, dtype=torch.float32))
        steps = min(_ADAPTING_EPOCHS * math.ceil(len(labels) / _BATCH), _STEP_LIMITS[1])
        rate = _LEARNING_RATES[base.pipeline] / _ADAPTING_SLOWDOWN
        _descend(torch, network.layers.head, features, labels, steps, rate)
    return network


def load_network(model: Model, input_shape: tuple[int, ...]) -> FittedNetwork:
    if model.pipeline not in NETWORKS:
        raise damaged_model("The model file", "it names an unknown network")
    shape = NetworkShape(model.pipeline)
    if model.pipeline == "cnn":
        blocks = int(model.number("blocks", BLOCKS[0], BLOCKS[-1]))
        dense = int(model.number("dense", DENSE_UNITS[0], DENSE_UNITS[-1]))
        shape = NetworkShape("cnn", blocks, dense)
    with _seeded_torch(0) as torch:
        layers = _layers(shape, input_shape, len(model.classes))
        for name, value in layers.state_dict().items():
            stored = model.array(_WEIGHTS + name, *(value.shape or (1,)))
            value.copy_(torch.as_tensor(stored).reshape(value.shape))
    return FittedNetwork(shape, input_shape, layers.eval())


@contextmanager
def _seeded_torch(seed: int) -> Iterator[Any]:
    """One thread, so that the result does not depend on the number of cores."""
    torch = import_extra("torch", "cnn", "Training a neural network")
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(seed % 2**63)
            yield torch
    finally:
        torch.set_num_threads(threads)


def _layers(shape: NetworkShape, input_shape: tuple[int, ...], n_classes: int) -> Any:
    from mindlark.training.networks.layers import eegnet, spectrum_cnn

    n_channels, length = input_shape
    if shape.pipeline == "cnn":
        return spectrum_cnn(n_channels, length, n_classes, shape.blocks, shape.dense)
    if length < 32:
        raise MindlarkError("The window is too short for eegnet.", "Give --window 0.6 or more.")
    return eegnet(n_channels, length, n_classes)


def _descend(torch: Any, layers: Any, examples: Any, labels: Ints, steps: int, rate: float) -> None:
    """AdamW on batches that draw every class equally often, slowing to a stop."""
    chances = torch.as_tensor(1 / np.bincount(labels)[labels])
    targets = torch.as_tensor(labels, dtype=torch.int64)
    optimiser = torch.optim.AdamW(layers.parameters(), rate, fused=True)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, steps)
    layers.train()
    for rows in torch.multinomial(chances, steps * _BATCH, replacement=True).split(_BATCH):
        optimiser.zero_grad()
        torch.nn.functional.cross_entropy(layers(examples[rows]), targets[rows]).backward()
        optimiser.step()
        schedule.step()
    layers.eval()
