"""The decoder for a model of any kind."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from mindlark.core import Chunk, Marker, MindlarkError, StreamInfo
from mindlark.core.chunks import check_event
from mindlark.decoding.decision import Decision
from mindlark.decoding.imagery.decoder import WindowDecoder
from mindlark.decoding.model import Model
from mindlark.decoding.networks.decoder import NetworkDecoder
from mindlark.decoding.p300.decoder import FlashDecoder
from mindlark.decoding.ssvep.decoder import LightDecoder
from mindlark.decoding.states.decoder import StatesDecoder
from mindlark.decoding.switch import Commander


class Decoder(Protocol):
    def feed(self, event: Chunk | Marker) -> list[Decision]:
        """Take what arrived next; return the decisions that it completes."""


_DECODERS: dict[str, Callable[[Model, Sequence[StreamInfo], str], Decoder]] = {
    "board": WindowDecoder,
    "flash": FlashDecoder,
    "log_variance": WindowDecoder,
    "network": NetworkDecoder,
    "ssvep": LightDecoder,
    "states": StatesDecoder,
    "tangent": WindowDecoder,
}


@dataclass(eq=False)
class _WholeDecoder:
    """What every kind of decoder shares: a check before it, and the switch after it."""

    decoder: Decoder
    streams: Sequence[StreamInfo]
    command: Commander

    def feed(self, event: Chunk | Marker) -> list[Decision]:
        check_event(event, self.streams)  # a transposed array would be decoded as if it were EEG
        return [self.command(decision) for decision in self.decoder.feed(event)]


def open_decoder(model: Model, streams: Sequence[StreamInfo], where: str = "The source") -> Decoder:
    """A fresh decoder for a source with these streams. `where` names the source in errors."""
    if model.kind not in _DECODERS:
        raise MindlarkError(
            f"This Mindlark cannot run a model of kind '{model.kind}'.",
            "Upgrade Mindlark, or train the model again with this version.",
        )
    return _WholeDecoder(_DECODERS[model.kind](model, streams, where), streams, Commander(model))
