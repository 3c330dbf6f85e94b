"""The clench decoder: whether the jaw is clenched, ten times a second."""

from collections.abc import Sequence

from mindlark.core import Chunk, Marker, StreamInfo
from mindlark.decoding.clench.bursts import NOISIER, Bursts
from mindlark.decoding.clench.model import full_db, muscle_input
from mindlark.decoding.decision import Decision, abstain
from mindlark.decoding.model import Model
from mindlark.decoding.switch import has_switch
from mindlark.dsp.held_samples import HeldSamples
from mindlark.dsp.hops import Hop, HopCutter, hop_samples_at
from mindlark.dsp.muscle import MuscleMeter
from mindlark.dsp.recorder_signal import RATE_HZ


class ClenchDecoder:
    """It runs at the source's own rate, since resampling would add to the delay."""

    def __init__(self, model: Model, streams: Sequence[StreamInfo], where: str) -> None:
        self._stream, names = muscle_input(model, streams, where)
        info = streams[self._stream]
        as_recorder = model.settings.get("as_recorder")  # whose ADC never repeats a sample
        rate_hz = RATE_HZ if as_recorder else info.rate_hz
        self._held = None if as_recorder else HeldSamples(rate_hz)
        self._cutter = HopCutter(info, names, rate_hz, hop_samples_at(rate_hz), where, flat_uv=0)
        self._meter = MuscleMeter(rate_hz, len(names), full_db(model))
        self._bursts = Bursts(full_db(model))
        self._name, self._has_switch = model.classes[0], has_switch(model)
        self._first_s = 1.5 * hop_samples_at(rate_hz) / rate_hz  # its window is two hops

    def feed(self, event: Chunk | Marker) -> list[Decision]:
        if isinstance(event, Marker) or event.stream != self._stream:
            return []
        made = map(self._decide, self._cutter.push(event.samples, event.first_index))
        return [decision for decision in made if decision.time_s > self._first_s]

    def _decide(self, hop: Hop) -> Decision:
        hop = self._held.checked(hop) if self._held else hop
        answer = self._bursts.advance(self._meter.advance(hop))
        if isinstance(answer, str):
            if answer == NOISIER:
                self._meter.forget()
            return abstain(hop.end_s, [self._name], answer)
        intent = {self._name: answer}
        return Decision(hop.end_s, self._name, intent, intent=intent if self._has_switch else None)
