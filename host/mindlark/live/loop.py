"""The one way from a source, through a decoder, to the outputs."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Protocol

from mindlark.core import Chunk, Marker, Recording, StreamInfo
from mindlark.core.chunks import recording_events
from mindlark.core.clock import host_time_s
from mindlark.decoding.decision import Decision, abstain
from mindlark.decoding.decoder import Decoder, open_decoder
from mindlark.decoding.model import Model
from mindlark.live.freshness import Freshness
from mindlark.outputs.base import Output
from mindlark.outputs.lsl import LslOutput
from mindlark.outputs.osc import OscOutput
from mindlark.sources.base import Source
from mindlark.sources.board import device_timeline

_LATE_MARKER_S = 2.0


class EventSource(Protocol):
    """What `decode` needs of a `mindlark.sources.base.Source`."""

    name: str
    streams: tuple[StreamInfo, ...]

    def __iter__(self) -> Iterator[Chunk | Marker]: ...


class _StandIn(Output):
    """An `osc=` or `lsl=` that is no `Output`, and has only the class's `send` methods."""

    def __init__(self, cls: type[Output], given: Output) -> None:
        self._cls, self._given = cls, given

    def send(self, event: Chunk | Marker) -> None:
        if self._cls is LslOutput:
            self._given.send(event)

    def deliver(self, decision: Decision) -> None:
        self._cls.deliver(self._given, decision)


def shorthands(osc: OscOutput | None, lsl: LslOutput | None = None) -> list[Output]:
    given = ((OscOutput, osc), (LslOutput, lsl))
    return [
        output if issubclass(type(output), Output) else _StandIn(cls, output)
        for cls, output in given
        if output is not None
    ]


def decode(
    model: Model,
    source: EventSource | Recording,
    *,
    outputs: Sequence[Output] = (),
    osc: OscOutput | None = None,
    lsl: LslOutput | None = None,
) -> Iterator[Decision]:
    """Decisions as they are made, each once the `outputs` have it. `osc` and `lsl` join those.

    A model that does not suit the source is refused at once. In real time, a lost signal gives one
    abstention whose `signal` says so, and old signal gives decisions with no command.
    """
    outputs = [*shorthands(osc, lsl), *outputs]
    decoder = begin_decoding(model, source, outputs)
    if isinstance(source, Source) and type(source).__iter__ is Source.__iter__:
        return DecodingLoop(decoder, outputs, source).run(iter(source.read, None))
    events = recording_events(source) if isinstance(source, Recording) else source
    return decode_events(decoder, events, outputs)


def begin_decoding(
    model: Model, source: EventSource | Recording, outputs: Sequence[Output]
) -> Decoder:
    """The model's decoder for this source. Once there is one, the outputs are told of both."""
    streams = source.infos if isinstance(source, Recording) else source.streams
    decoder = open_decoder(model, streams, source.name)
    for output in outputs:
        output.begin(model, streams, device_timeline(source))
    return decoder


def decode_events(
    decoder: Decoder,
    events: Iterable[Chunk | Marker],
    outputs: Sequence[Output] = (),
    end_s: float = math.inf,
) -> Iterator[Decision]:
    """Each decision up to `end_s`, once the outputs have it. They also get the events."""
    return DecodingLoop(decoder, outputs, end_s=end_s).run([event] for event in events)


class DecodingLoop:
    """Makes the outputs let go when the signal ends or, if `source` runs in real time, fails.

    `is_news` is false while it yields stale decisions after the first, which outputs never get.
    """

    def __init__(
        self,
        decoder: Decoder,
        outputs: Sequence[Output],
        source: Source | None = None,
        end_s: float = math.inf,
    ) -> None:
        self._decoder, self._outputs, self._end_s = decoder, outputs, end_s
        began_s = None if source is None else source.began_s
        self._real_time = None if began_s is None else source
        self._freshness = Freshness(math.inf if began_s is None else began_s)
        self.last: Decision | None = None  # that the outputs got, until they let go
        self._stale_command: str | None = None
        self.is_news, self.is_over = True, False

    def run(self, reads: Iterable[Sequence[Chunk | Marker]]) -> Iterator[Decision]:
        try:
            for arrived in reads:
                yield from self.feed(arrived)
                if self.is_over:
                    return
        finally:
            self.let_go("ended")

    def feed(self, arrived: Sequence[Chunk | Marker]) -> Iterator[Decision]:
        """Give it each read of the source, even an empty one."""
        if self._is_lost(arrived) and (closing := self.let_go("lost")):
            yield closing
        for event in arrived:
            if isinstance(event, Chunk) and event.time_s > self._end_s + _LATE_MARKER_S:
                self.is_over = True
            if self.is_over:
                return
            for output in self._outputs:
                output.send(event)
            for decision in self._decoder.feed(event):
                self.is_over |= decision.time_s > self._end_s
                if self.is_over:
                    return
                yield self._deliver(decision)

    def let_go(self, signal: str) -> Decision | None:
        """The abstention that says so, or None if the outputs have let go already."""
        last, self.last = self.last, None
        self.is_news = last is not None
        if last is None:
            return None
        for output in self._outputs:
            output.let_go()
        reason = "the signal has ended" if signal == "ended" else f"the signal is {signal}"
        closing = abstain(last.time_s, list(last.probabilities), reason)
        return replace(closing, marker_s=last.marker_s, marker=last.marker, signal=signal)

    def _is_lost(self, arrived: Sequence[Chunk | Marker]) -> bool:
        if (source := self._real_time) is None:
            return False
        # A device's stream 0 is its EEG, which its other streams may outlive.
        is_file = source.recording is not None
        ends_s = [
            event.time_s + (len(event.samples) - 1) / source.streams[event.stream].rate_hz
            for event in arrived
            if isinstance(event, Chunk) and (is_file or event.stream == 0)
        ]
        if ends_s:
            self._freshness.hear(max(ends_s), host_time_s())
        return not is_file and self._freshness.is_lost(host_time_s())

    def _deliver(self, decision: Decision) -> Decision:
        if self._real_time is not None and self._freshness.is_stale(decision.time_s, host_time_s()):
            self._stale_command = decision.command
            self.let_go("stale")
            return replace(decision, command=None, signal="stale")
        # A command that began in old signal must end first: no motor starts again by itself.
        if decision.command is not None and decision.command == self._stale_command:
            decision = replace(decision, command=None)
        else:
            self._stale_command = None
        self.last, self.is_news = decision, True
        for output in self._outputs:
            output.deliver(decision)
        return decision


def decision_json(decision: Decision, outputs: Sequence[Output]) -> dict[str, Any]:
    """Its line of `run --json`. Call it before the loop goes on."""
    line = decision.to_json()
    for output in outputs:
        line |= output.to_json()
    return line
