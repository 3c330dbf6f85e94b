"""The decoder of the cnn and eegnet pipelines. It runs their ONNX graph, and needs no PyTorch."""

from collections.abc import Sequence

from mindlark.core.chunks import Chunk
from mindlark.core.recording import Marker, StreamInfo
from mindlark.decoding.decision import Decision, abstain, decide
from mindlark.decoding.model import Model
from mindlark.decoding.networks.front_end import NetworkFrontEnd, SampleWindow
from mindlark.decoding.onnx_classifier import OnnxGraph


class NetworkDecoder:
    def __init__(self, model: Model, streams: Sequence[StreamInfo], where: str) -> None:
        self._classes = model.classes
        self._front_end = NetworkFrontEnd(model, streams, where)
        self._graph = OnnxGraph(model, "graph", self._front_end.input_shape, len(model.classes))

    def feed(self, event: Chunk | Marker) -> list[Decision]:
        if isinstance(event, Marker):
            return []
        return [self._decide(window) for window in self._front_end.push(event)]

    def _decide(self, window: SampleWindow) -> Decision:
        if window.samples is None:
            return abstain(window.end_s, self._classes, str(window.fault))
        (probabilities,) = self._graph.run(self._front_end.network_input(window.samples)[None])
        return decide(window.end_s, self._classes, probabilities)
