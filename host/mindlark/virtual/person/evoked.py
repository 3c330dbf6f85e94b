"""The simulated person's responses to a flash: a visual one to each, and a P300 to a target."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from mindlark.core import Floats
from mindlark.core.electrodes import position
from mindlark.virtual.person.head import Head


@dataclass(frozen=True)
class _Wave:
    """One bump of a response: where and when it peaks, and how it varies from flash to flash."""

    peaks_uv: dict[str, float]
    latency_s: float
    length_s: float
    latency_sd_s: float
    size_sd: float
    targets_only: bool = False


# A Muse sees the P300 upside down behind the ears. Sizes are set by the AUC that they give.
_P300_UV = {"Pz": 5.5, "Cz": 7.7, "TP9": -20.0, "TP10": -20.0}
_WAVES = (
    _Wave({"Oz": 5.0}, latency_s=0.10, length_s=0.08, latency_sd_s=0.008, size_sd=0.2),
    _Wave({"P7": -4.0, "P8": -4.0}, latency_s=0.17, length_s=0.1, latency_sd_s=0.012, size_sd=0.2),
    _Wave(
        _P300_UV, latency_s=0.34, length_s=0.16, latency_sd_s=0.02, size_sd=0.3, targets_only=True
    ),
)
_SPREAD = 0.36
_EAR_SPREADS = {"TP9": 0.29, "TP10": 0.29}


class Evoked:
    """The responses to the flashes seen, added up where they overlap."""

    def __init__(self, head: Head) -> None:
        anatomy = head.anatomy("evoked")
        self._rng = head.chance("evoked")
        self._n_channels = head.n_channels
        self._delay_s = anatomy.uniform(-0.02, 0.02)
        self._gains = []
        for wave in _WAVES:
            places = np.array([position(site) for site in wave.peaks_uv])
            spreads = [_EAR_SPREADS.get(site, _SPREAD) for site in wave.peaks_uv]
            gains = head.spread(places + anatomy.normal(0, 0.03, places.shape), spreads)
            self._gains.append(np.array(list(wave.peaks_uv.values())) @ gains)
        # Start, length and peak microvolts. A deque, as another thread may add while one renders.
        self._bumps: deque[tuple[float, float, Floats]] = deque()

    def see(self, target: bool, time_s: float) -> None:
        for wave, gains in zip(_WAVES, self._gains, strict=True):
            if target or not wave.targets_only:
                peak_s = self._delay_s + self._rng.normal(wave.latency_s, wave.latency_sd_s)
                size = max(0.0, self._rng.normal(1, wave.size_sd))
                start_s = time_s + max(0.0, peak_s - wave.length_s / 2)
                self._bumps.append((start_s, wave.length_s, size * gains))

    def render(self, times_s: Floats) -> Floats:
        samples = np.zeros((len(times_s), self._n_channels))
        for start_s, length_s, peak_uv in self._bumps.copy():
            during = slice(*np.searchsorted(times_s, (start_s, start_s + length_s)))
            phase = np.pi * (times_s[during] - start_s) / length_s
            samples[during] += np.outer(np.sin(phase) ** 2, peak_uv)
        while self._bumps and self._bumps[0][0] + self._bumps[0][1] < times_s[-1]:
            self._bumps.popleft()
        return samples
