"""What the simulated person's electrodes pick up besides the brain."""

import math

import numpy as np

from mindlark.core import Floats
from mindlark.core.electrodes import position
from mindlark.virtual.person.head import Head, band_noise, mix, slow_noise

_BLINK_UV = 250.0
_BLINK_S = 0.35
_MEAN_BLINK_GAP_S = 4.0
_MAINS_HZ = 60.0
_MAINS_PEAK_UV = 42.0
_OFFSET_SD_UV = 5000.0
_DRIFT_UV = 60.0
_SENSOR_UV_PER_ROOT_HZ = 0.25
_CLENCH_UV = 88.0  # RMS at the temple: as far above rest as on a Muse or an Insight
_CLENCH_BAND_HZ = (20.0, 110.0)
_REACTION_S = (0.2, 0.35)
_TENSING_S = 0.08


class Blinks:
    """Smooth bumps at random times, largest over the eyes."""

    def __init__(self, head: Head) -> None:
        eyes = np.array([position("Nz")])
        self._gains = _BLINK_UV * (0.8 * head.spread(eyes, 0.5) + 0.2 * head.spread(eyes, 1.2))[0]
        self._rng = head.chance("blinks")
        self._onset_s = 0.0
        self._plan_next()

    def render(self, times_s: Floats) -> Floats:
        lids = np.zeros(len(times_s))
        while self._onset_s <= times_s[-1]:
            end_s = self._onset_s + _BLINK_S
            during = (times_s >= self._onset_s) & (times_s < end_s)
            phase = np.pi * (times_s[during] - self._onset_s) / _BLINK_S
            lids[during] = self._size * np.sin(phase) ** 2
            if end_s > times_s[-1]:
                break
            self._plan_next()
        return np.outer(lids, self._gains)

    def _plan_next(self) -> None:
        self._onset_s += _BLINK_S + self._rng.exponential(_MEAN_BLINK_GAP_S)
        self._size = self._rng.lognormal(0, 0.25)


class Jaw:
    """The temporal muscles' activity, which reaches every electrode. No two clenches are alike."""

    def __init__(self, head: Head) -> None:
        temples = np.array([position("FT7"), position("FT8")])
        strength = head.anatomy("jaw").lognormal(0, 0.15)
        self._gains = _CLENCH_UV * strength * (0.45 + 0.55 * head.spread(temples, 0.7))
        low_hz, high_hz = _CLENCH_BAND_HZ[0], min(_CLENCH_BAND_HZ[1], 0.48 * head.rate_hz)
        self._noise = band_noise(head, "jaw", 2, (low_hz + high_hz) / 2, high_hz - low_hz)
        self._rng = head.chance("clenches")
        self._clenches: list[list[float]] = []  # each one's start, end and size
        self._reaction_s = 0.0

    def clench(self, is_on: bool, time_s: float) -> None:
        was_on = bool(self._clenches) and self._clenches[-1][1] == math.inf
        if is_on and not was_on:
            self._reaction_s = self._rng.uniform(*_REACTION_S)
            size = self._rng.lognormal(0, 0.2)
            self._clenches.append([time_s + self._reaction_s, math.inf, size])
        elif was_on and not is_on:
            self._clenches[-1][1] = time_s + self._reaction_s

    def render(self, times_s: Floats) -> Floats:
        self._clenches = [one for one in self._clenches if one[1] > times_s[0]]
        tension = np.zeros(len(times_s))
        for start_s, end_s, size in self._clenches:
            tension += size * (np.minimum(times_s - start_s, end_s - times_s) / _TENSING_S).clip(
                0, 1
            )
        sources = np.zeros((len(times_s), 2))
        sources[tension > 0] = self._noise.read(int(np.count_nonzero(tension)))
        return mix(sources * tension[:, None], self._gains)


class Mains:
    """Hum that is nearly the same on every channel."""

    def __init__(self, head: Head) -> None:
        rng = head.chance("mains")
        self._phase = rng.uniform(0, 2 * np.pi)
        self._gains = _MAINS_PEAK_UV * rng.lognormal(0, 0.04, head.n_channels)

    def render(self, times_s: Floats) -> Floats:
        return np.outer(np.sin(2 * np.pi * _MAINS_HZ * times_s + self._phase), self._gains)


class Electrodes:
    """Each contact's offset, its slow drift, and white sensor noise."""

    def __init__(self, head: Head) -> None:
        self._rng = head.chance("electrodes")
        self._offsets_uv = self._rng.normal(0, _OFFSET_SD_UV, head.n_channels)
        self._drift = slow_noise(head, "drift", head.n_channels, memory_s=15.0)
        self._noise_uv = _SENSOR_UV_PER_ROOT_HZ * np.sqrt(head.rate_hz / 2)

    def render(self, times_s: Floats) -> Floats:
        drift_uv = _DRIFT_UV * self._drift.read(len(times_s))
        return self._offsets_uv + drift_uv + self._rng.normal(0, self._noise_uv, drift_uv.shape)
