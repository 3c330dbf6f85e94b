"""The P300 decoder: one decision for each stimulus marker, from its time and never its class."""

import math
from bisect import insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mindlark.core import Chunk, Floats, Marker, MindlarkError, StreamInfo
from mindlark.core.recording import marker_key
from mindlark.decoding.decision import Decision
from mindlark.decoding.feature_classifiers import logistic
from mindlark.decoding.front_end import HopFrontEnd, filter_bank
from mindlark.decoding.level import LevelWatch, log_ratio
from mindlark.decoding.model import Model, damaged_model
from mindlark.decoding.p300.epochs import EpochBuffer
from mindlark.decoding.p300.scores import flash_scorer
from mindlark.dsp.hops import hop_samples_at
from mindlark.dsp.resampling import delay_s
from mindlark.tasks.p300.cards import FLASH_PREFIX

EPOCH_LIMITS_S = (0.4, 2.0)
_KEPT_S = 15.0  # a marker may trail its samples by seconds


@dataclass(frozen=True, eq=False)
class Epoch:
    """`samples` is shaped (n_channels, n_times). It is None if `fault` says why not."""

    marker: Marker
    samples: Floats | None
    fault: str | None = None


def epoch_rows(model: Model) -> range:
    """Which of the samples after a marker make up its epoch."""
    shortest_s, longest_s = EPOCH_LIMITS_S
    if not shortest_s <= model.window_s <= longest_s:
        raise MindlarkError(
            f"An epoch of {model.window_s:g} s is out of range for a P300.",
            f"Give --window from {shortest_s:g} to {longest_s:g} seconds.",
        )
    length = round(model.window_s * model.rate_hz)
    return range(0, length, int(model.number("decimation", 1, length)))


class EpochFrontEnd:
    """Filtered epochs, each as soon as both its marker and its last sample have arrived."""

    def __init__(self, model: Model, streams: Sequence[StreamInfo], where: str) -> None:
        stimuli = model.settings.get("stimuli")
        if not isinstance(stimuli, list) or not all(isinstance(text, str) for text in stimuli):
            raise damaged_model("The model file", "its setting 'stimuli' is missing or wrong")
        self._stimuli = set(map(marker_key, stimuli))
        self._rows = epoch_rows(model)
        self._rate_hz = model.rate_hz
        self._hops = HopFrontEnd(model, streams, where)
        self._delay_s = delay_s(streams[self._hops.stream].rate_hz, model.rate_hz)
        self._bank = filter_bank(model)
        self._buffer = EpochBuffer(hop_samples_at(model.rate_hz), round(_KEPT_S / self._hops.hop_s))
        self._waiting: list[tuple[int, Marker]] = []

    def push(self, event: Chunk | Marker) -> Iterator[Epoch]:
        if isinstance(event, Marker):
            if self._is_stimulus(event):
                start = round((event.time_s + self._delay_s) * self._rate_hz)
                insort(self._waiting, (start, event), key=lambda waiting: waiting[0])
                yield from self._complete()
        elif event.stream == self._hops.stream:
            for hop in self._hops.cutter.push(event.samples, event.first_index):
                self._buffer.append(self._bank.advance(hop.samples)[0], hop.fault)
                yield from self._complete()

    def _is_stimulus(self, marker: Marker) -> bool:
        named = marker.label.startswith(FLASH_PREFIX) or marker_key(marker.label) in self._stimuli
        return named and math.isfinite(marker.time_s)

    def _complete(self) -> Iterator[Epoch]:
        while self._waiting and self._waiting[0][0] + self._rows.stop <= self._buffer.stop:
            start, marker = self._waiting.pop(0)
            if start < self._buffer.start:
                yield Epoch(marker, None, "marker too late" if start >= 0 else "no signal yet")
                continue
            samples, fault = self._buffer.cut(start, start + self._rows.stop)
            yield Epoch(marker, None if fault else samples[:: self._rows.step].T, fault)


class FlashDecoder:
    """Its probabilities start from even odds: how rare targets are is the caller's to add."""

    def __init__(self, model: Model, streams: Sequence[StreamInfo], where: str) -> None:
        if len(model.classes) != 2:
            raise damaged_model("The model file", "a P300 model has two classes")
        self._model = model
        self._front_end = EpochFrontEnd(model, streams, where)
        self._score = flash_scorer(model, len(epoch_rows(model)))
        self._slope = model.number("evidence_slope", 0, 1e12)
        self._offset = model.number("evidence_offset", -1e12, 1e12)
        self._level = LevelWatch()
        if "deviations_uv" in model.arrays:
            trained_uv = model.array("deviations_uv", len(model.channels), 1)[:, 0]
            self._level = LevelWatch(lambda samples: log_ratio(samples.std(axis=1), trained_uv))

    def feed(self, event: Chunk | Marker) -> list[Decision]:
        return [self._decide(epoch) for epoch in self._front_end.push(event)]

    def _decide(self, epoch: Epoch) -> Decision:
        other, target = self._model.classes
        label, evidence, probability, note = None, None, 0.5, None
        if epoch.samples is not None:
            evidence = self._slope * float(self._score(epoch.samples[None])[0]) + self._offset
            label, probability = target if evidence > 0 else other, logistic(evidence)
            note = self._level.note(epoch.marker.time_s, epoch.samples)
        return Decision(
            epoch.marker.time_s + self._model.window_s,
            label,
            {other: 1 - probability, target: probability},
            epoch.fault,
            marker_s=epoch.marker.time_s,
            marker=epoch.marker.label,
            evidence=evidence,
            note=note,
        )
