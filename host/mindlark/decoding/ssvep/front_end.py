"""From a source's chunks to the whitened average of each line. Training also comes this way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from mindlark.core import Chunk, StreamInfo
from mindlark.decoding.front_end import HopFrontEnd
from mindlark.decoding.model import Model
from mindlark.decoding.ssvep.auxiliary import AuxiliaryJoin
from mindlark.decoding.ssvep.model import average_decay, model_lines, window_hops
from mindlark.dsp.hops import Hop
from mindlark.dsp.lines import LineAverage, LineBank, Phasors

_DEAD_HOPS = 40


@dataclass(frozen=True, eq=False)
class LineWindow:
    """`channels` are those of the average: the model's, less any that have been given up."""

    end_s: float
    average: Phasors
    fault: str | None
    channels: tuple[str, ...]


class LineFrontEnd:
    def __init__(self, model: Model, streams: Sequence[StreamInfo], where: str) -> None:
        lines_hz = [hz for _, hz in model_lines(model)]
        self._join = AuxiliaryJoin(streams, model.channels, where)
        self._cutter = HopFrontEnd(model, [self._join.info], where).cutter
        self._bank = LineBank(lines_hz, len(model.channels))
        self._new_average = partial(LineAverage, average_decay(model), len(lines_hz))
        self._lines = self._new_average(len(model.channels))
        self._used = dict(enumerate(model.channels))
        self._ignored: list[int] = []
        self._faulty_hops: dict[int, int] = {}
        self._window_hops = self._hops_to_fill = window_hops(model)
        self._fault: str | None = None
        self._hops_to_abstain = 0

    def push(self, chunk: Chunk) -> Iterator[LineWindow]:
        for first_index, samples in self._join.push(chunk):
            for hop in self._cutter.push(samples, first_index):
                amplitudes = self._bank.advance(hop.samples)[:, list(self._used)]
                self._lines.advance(None if hop.fault else amplitudes)
                self._hops_to_fill -= 1
                self._hops_to_abstain -= 1
                if hop.fault:
                    self._fault, self._hops_to_abstain = hop.fault, self._window_hops
                self._watch_electrodes(hop)
                if self._hops_to_fill <= 0:
                    fault = self._fault if self._hops_to_abstain > 0 else None
                    channels = tuple(self._used.values())
                    yield LineWindow(hop.end_s, self._lines.average, fault, channels)

    def _watch_electrodes(self, hop: Hop) -> None:
        """Gives up those that stay dead, while at least half of the model's are left."""
        counts = {at: self._faulty_hops.get(at, 0) + 1 for at in hop.faulty if at in self._used}
        dead = [at for at, hops in counts.items() if hops >= _DEAD_HOPS]
        self._faulty_hops = counts
        if dead and len(self._ignored) + len(counts) <= len(self._used) - len(counts):
            names = ", ".join(self._used.pop(at) for at in dead)
            self._ignored += dead
            self._cutter.ignore(self._ignored)
            self._lines = self._new_average(len(self._used))
            self._fault = f"{hop.fault}, so it starts again without {names}"
