"""The decoder of the cnn and eegnet pipelines. It runs their ONNX graph, and needs no PyTorch."""

from collections.abc import Sequence
from typing import Any

from mindlark.core import Floats, StreamInfo
from mindlark.decoding.decision import SlidingDecoder
from mindlark.decoding.level import LevelWatch, log_ratio
from mindlark.decoding.model import Model
from mindlark.decoding.networks.front_end import NetworkFrontEnd
from mindlark.decoding.onnx_classifier import OnnxGraph

_FIRST_LAYER = "weights.features.0."  # which standardises the input as it was in training


class NetworkDecoder(SlidingDecoder):
    def __init__(self, model: Model, streams: Sequence[StreamInfo], where: str) -> None:
        front_end = NetworkFrontEnd(model, streams, where)
        graph = OnnxGraph(model, "graph", front_end.input_shape, len(model.classes))

        def classify(window: Any) -> Floats:
            return graph.run(front_end.network_input(window.samples)[None])[0]

        super().__init__(model.classes, front_end.push, classify)
        if model.settings["whiten"] or _FIRST_LAYER + "mean" not in model.arrays:
            return  # whitened input has no level
        if "frequencies_hz" in model.arrays:
            mean = model.array(_FIRST_LAYER + "mean", *front_end.input_shape)
            self.level = LevelWatch(lambda seen: (front_end.network_input(seen.samples) - mean) / 2)
        else:
            spread = model.array(_FIRST_LAYER + "spread", len(model.channels), 1)[:, 0]
            self.level = LevelWatch(lambda seen: log_ratio(seen.samples.std(axis=1), spread))
