"""From a stream's chunks to a neural network's input. Training and live decoding share it."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mindlark.core import Chunk, Floats, StreamInfo
from mindlark.decoding.front_end import HopFrontEnd, check_window, filter_bank
from mindlark.decoding.model import Model
from mindlark.dsp import spd
from mindlark.dsp.hops import hop_samples_at
from mindlark.dsp.reference import AdaptiveReference, straight_line

_SEGMENT_S = 1.0
_SMALLEST_POWER = 1e-12
_SHRINKAGE = 1e-3


@dataclass(frozen=True, eq=False)
class SampleWindow:
    """`samples` is shaped (n_channels, n_times). It is None if `fault` says why not."""

    end_s: float
    samples: Floats | None
    fault: str | None = None


class NetworkFrontEnd:
    """The trailing window, filtered and decimated.

    If the model sets `whiten`, each window is whitened by a running mean of earlier covariances,
    which makes people and sessions look alike (He and Wu, 2020) and needs no labels.
    """

    def __init__(self, model: Model, streams: Sequence[StreamInfo], where: str) -> None:
        check_window(model.window_s)
        self._hops = HopFrontEnd(model, streams, where)
        self._bank = filter_bank(model)
        self._recent: deque[Floats] = deque(maxlen=round(model.window_s / self._hops.hop_s))
        length = hop_samples_at(model.rate_hz) * (self._recent.maxlen or 0)
        decimation = int(model.number("decimation", 1, length / 16))
        self._rows = slice((length - 1) % decimation, None, decimation)
        n_times = len(range(length)[self._rows])
        self._fault: str | None = None
        self._faulty_hops = 0
        self._mean: Floats | None = None
        self._reference = None
        if model.number("whiten", 0, 1):
            self._reference = AdaptiveReference(straight_line, None, 0, memory=40, every=10, lag=3)
        self._spectra = None
        if "frequencies_hz" in model.arrays:
            frequencies_hz = model.array("frequencies_hz", None)
            self._spectra = _Welch(frequencies_hz, model.rate_hz / decimation, n_times)
            n_times = len(frequencies_hz)
        self.input_shape = (len(model.channels), n_times)

    def push(self, chunk: Chunk) -> Iterator[SampleWindow]:
        if chunk.stream != self._hops.stream:
            return
        for hop in self._hops.cutter.push(chunk.samples, chunk.first_index):
            self._recent.append(self._bank.advance(hop.samples)[0].copy())
            self._faulty_hops -= 1
            if hop.fault is not None:
                self._fault, self._faulty_hops = hop.fault, self._recent.maxlen or 0
            if len(self._recent) != self._recent.maxlen:
                continue
            if self._faulty_hops > 0:
                yield SampleWindow(hop.end_s, None, self._fault)
            else:
                samples = np.concatenate(self._recent)[self._rows].T
                yield SampleWindow(hop.end_s, self._whiten(samples))

    def network_input(self, samples: Floats) -> Floats:
        """A window's samples as the network takes them, shaped `input_shape`."""
        return samples if self._spectra is None else self._spectra.log_power(samples)

    def _whiten(self, samples: Floats) -> Floats:
        if self._reference is None:
            return samples
        mean = self._reference.advance(samples @ samples.T / samples.shape[1])
        if mean is not self._mean:
            self._mean, self._whitener = mean, spd.power(spd.shrink(mean, _SHRINKAGE), -0.5)
        return self._whitener @ samples


class _Welch:
    """Power at chosen frequencies, averaged over Hann segments that overlap by about half."""

    def __init__(self, frequencies_hz: Floats, rate_hz: float, n_times: int) -> None:
        length = min(n_times, round(_SEGMENT_S * rate_hz))
        starts = np.linspace(0, n_times - length, max(1, round(2 * n_times / length) - 1))
        self._segments = starts.astype(int)[:, None] + np.arange(length)
        phases = 2 * np.pi * np.outer(np.arange(length) / rate_hz, frequencies_hz)
        self._waves = np.hanning(length)[:, None] * np.exp(-1j * phases) / np.sqrt(length)

    def log_power(self, samples: Floats) -> Floats:
        power = (np.abs(samples[:, self._segments] @ self._waves) ** 2).mean(axis=1)
        return np.log(np.maximum(power, _SMALLEST_POWER))
