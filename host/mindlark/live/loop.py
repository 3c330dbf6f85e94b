"""The one way from a source, through a decoder, to the outputs."""

import math
from collections.abc import Iterable, Iterator
from typing import Protocol

from mindlark.core import Chunk, Marker, Recording, StreamInfo
from mindlark.core.chunks import recording_events
from mindlark.decoding.decision import Decision
from mindlark.decoding.decoder import Decoder, open_decoder
from mindlark.decoding.model import Model
from mindlark.outputs.lsl import LslOutput
from mindlark.outputs.osc import OscOutput
from mindlark.wire.leds import command_level

_LATE_MARKER_S = 2.0


class EventSource(Protocol):
    """What `decode` needs of a `mindlark.sources.base.Source`."""

    name: str
    streams: tuple[StreamInfo, ...]

    def __iter__(self) -> Iterator[Chunk | Marker]: ...


def decode(
    model: Model,
    source: EventSource | Recording,
    *,
    osc: OscOutput | None = None,
    lsl: LslOutput | None = None,
) -> Iterator[Decision]:
    """Decisions as they are made. A model that does not suit the source is refused at once."""
    streams = source.infos if isinstance(source, Recording) else source.streams
    events = recording_events(source) if isinstance(source, Recording) else source
    return run_decoder(open_decoder(model, streams, source.name), events, osc, lsl)


def run_decoder(
    decoder: Decoder,
    events: Iterable[Chunk | Marker],
    osc: OscOutput | None = None,
    lsl: LslOutput | None = None,
    end_s: float = math.inf,
) -> Iterator[Decision]:
    """Each decision up to `end_s`, once the outputs have it. LSL also gets the events."""
    for event in events:
        if isinstance(event, Chunk) and event.time_s > end_s + _LATE_MARKER_S:
            return
        if lsl is not None:
            lsl.send(event)
        for decision in decoder.feed(event):
            if decision.time_s > end_s:
                return
            send_decision(decision, osc, lsl)
            yield decision


def send_decision(decision: Decision, osc: OscOutput | None, lsl: LslOutput | None = None) -> None:
    if osc is not None:
        if decision.watches_lights:  # first: an ESP8266 may drop the last datagram of a burst
            osc.send_light([None, *decision.probabilities].index(decision.command))
        # Without a switch, the receiver makes the same command of the probabilities itself.
        level = command_level(list(decision.intent), decision.command) if decision.intent else None
        osc.send_decision(decision.label, decision.probabilities, level)
        osc.send_command(decision.command)
    if lsl is not None:
        lsl.send_decision(decision.time_s, list(decision.probabilities.values()))
        lsl.send_command(decision.time_s, decision.command)
