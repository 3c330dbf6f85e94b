"""The decoder of the cnn and eegnet pipelines. It runs their ONNX graph, and needs no PyTorch."""

from collections.abc import Sequence
from typing import Any

from mindlark.core import Floats, StreamInfo
from mindlark.decoding.decision import SlidingDecoder
from mindlark.decoding.model import Model
from mindlark.decoding.networks.front_end import NetworkFrontEnd
from mindlark.decoding.onnx_classifier import OnnxGraph


class NetworkDecoder(SlidingDecoder):
    def __init__(self, model: Model, streams: Sequence[StreamInfo], where: str) -> None:
        front_end = NetworkFrontEnd(model, streams, where)
        graph = OnnxGraph(model, "graph", front_end.input_shape, len(model.classes))

        def classify(window: Any) -> Floats:
            return graph.run(front_end.network_input(window.samples)[None])[0]

        super().__init__(model.classes, front_end.push, classify)
