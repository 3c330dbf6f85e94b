"""From a source's chunks to the whitened average of each line. Training also comes this way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mindlark.core import Chunk, StreamInfo
from mindlark.decoding.front_end import HopFrontEnd
from mindlark.decoding.model import Model
from mindlark.decoding.ssvep.auxiliary import AuxiliaryJoin
from mindlark.decoding.ssvep.model import average_decay, model_lines, window_hops
from mindlark.dsp.lines import LineAverage, LineBank, Phasors


@dataclass(frozen=True, eq=False)
class LineWindow:
    end_s: float
    average: Phasors
    fault: str | None


class LineFrontEnd:
    def __init__(self, model: Model, streams: Sequence[StreamInfo], where: str) -> None:
        lines_hz = [hz for _, hz in model_lines(model)]
        self._join = AuxiliaryJoin(streams, model.channels, where)
        self._cutter = HopFrontEnd(model, [self._join.info], where).cutter
        self._bank = LineBank(lines_hz, len(model.channels))
        self._lines = LineAverage(average_decay(model), len(lines_hz), len(model.channels))
        self._window_hops = self._hops_to_fill = window_hops(model)
        self._fault: str | None = None
        self._hops_to_abstain = 0

    def push(self, chunk: Chunk) -> Iterator[LineWindow]:
        for first_index, samples in self._join.push(chunk):
            for hop in self._cutter.push(samples, first_index):
                amplitudes = self._bank.advance(hop.samples)
                self._lines.advance(None if hop.fault else amplitudes)
                self._hops_to_fill -= 1
                self._hops_to_abstain -= 1
                if hop.fault:
                    self._fault, self._hops_to_abstain = hop.fault, self._window_hops
                if self._hops_to_fill <= 0:
                    fault = self._fault if self._hops_to_abstain > 0 else None
                    yield LineWindow(hop.end_s, self._lines.average, fault)
