"""The simulated person's brain: background activity, alpha, and the rhythms of the hand areas.

Amplitudes and the depth of the drop follow S007 of PhysioNet's EEG Motor Movement/Imagery data.
"""

import math
from collections import deque

import numpy as np
from scipy import signal

from mindlark.core import Floats
from mindlark.core.electrodes import position
from mindlark.virtual.person.head import (
    FilteredNoise,
    Head,
    band_noise,
    mix,
    scalp_places,
    slow_noise,
)

_BACKGROUND_SOURCES = 24
_BACKGROUND_EXPONENT = 1.5
_BACKGROUND_UV2_PER_HZ_AT_10_HZ = 10.0

_ALPHA_UV = 18.0
_MU_UV = 8.5
_BETA_UV = 4.2
_WAXING_LOG_SD = 0.2

# A hand area's amplitude during imagery, as a share of its amplitude at rest.
_OPPOSITE_SIDE = 0.55
_SAME_SIDE = 0.85
_IDLE_HAND = 1.2  # a guess: imagining the feet is known to strengthen the hands' rhythms
_SHARES = {  # under C3 and C4
    "left": (_SAME_SIDE, _OPPOSITE_SIDE),
    "right": (_OPPOSITE_SIDE, _SAME_SIDE),
    "both": (_OPPOSITE_SIDE, _OPPOSITE_SIDE),
    "feet": (_IDLE_HAND, _IDLE_HAND),
}
IMAGINED = tuple(_SHARES)
_EFFORT_SD = 0.35
_REACTION_S = (0.1, 0.4)
_DROP_S = 0.25
_RECOVERY_S = 0.5


class Background:
    """Many overlapping sources whose power falls with frequency."""

    def __init__(self, head: Head) -> None:
        anatomy = head.anatomy("background")
        places = scalp_places(anatomy, _BACKGROUND_SOURCES)
        gains = head.spread(places, np.geomspace(0.35, 1.8, _BACKGROUND_SOURCES))
        self._gains = gains / np.linalg.norm(gains, axis=0)
        self._noise = FilteredNoise(
            _power_law(head.rate_hz), len(places), head.chance("background"), round(head.rate_hz)
        )

    def render(self, times_s: Floats) -> Floats:
        return mix(self._noise.read(len(times_s)), self._gains)


def _power_law(rate_hz: float) -> Floats:
    """Alternating poles and zeros, which together approximate the slope."""
    poles_hz = 4.0 ** np.arange(4)
    zeros_hz = poles_hz * 2**_BACKGROUND_EXPONENT
    zeros, poles = (np.exp(-2 * np.pi * hz / rate_hz) for hz in (zeros_hz, poles_hz))
    response = abs(signal.freqz_zpk(zeros, poles, 1, [10.0], fs=rate_hz)[1][0])
    gain = math.sqrt(_BACKGROUND_UV2_PER_HZ_AT_10_HZ * rate_hz / 2) / response
    return signal.zpk2sos(zeros, poles, gain)


class Rhythm:
    """An oscillation that waxes and wanes under each of a pair of electrodes."""

    def __init__(
        self,
        head: Head,
        name: str,
        under: tuple[str, str],
        *,
        rms_uv: float,
        centre_hz: float,
        width_hz: float,
        spread: float,
    ) -> None:
        anatomy = head.anatomy(name)
        places = np.array([position(site) for site in under]) + anatomy.normal(0, 0.05, (2, 3))
        self._gains = rms_uv * anatomy.lognormal(0, 0.1, (2, 1)) * head.spread(places, spread)
        self._wave = band_noise(head, name, 2, centre_hz * anatomy.uniform(0.94, 1.06), width_hz)
        self._waxing = slow_noise(head, f"{name} waxing", 2, memory_s=1.0)

    def render(self, times_s: Floats, strength: Floats | float = 1.0) -> Floats:
        waxing = np.exp(_WAXING_LOG_SD * self._waxing.read(len(times_s)))
        return mix(self._wave.read(len(times_s)) * waxing * strength, self._gains)


def occipital_alpha(head: Head) -> Rhythm:
    return Rhythm(
        head, "alpha", ("O1", "O2"), rms_uv=_ALPHA_UV, centre_hz=10.0, width_hz=2.0, spread=0.75
    )


class HandAreas:
    """Mu and beta under C3 and C4, which drop most on the side opposite the imagined hand."""

    def __init__(self, head: Head) -> None:
        sites = ("C3", "C4")
        self._rhythms = (
            Rhythm(head, "mu", sites, rms_uv=_MU_UV, centre_hz=11.5, width_hz=3.0, spread=0.45),
            Rhythm(head, "beta", sites, rms_uv=_BETA_UV, centre_hz=22.0, width_hz=8.0, spread=0.45),
        )
        self._rng = head.chance("effort")
        self._pending: deque[tuple[float, Floats, float]] = deque()
        self._since_s = 0.0
        self._settling_s = _RECOVERY_S
        self._origin: Floats = np.ones(2)
        self._target: Floats = np.ones(2)

    def imagine(self, hand: str | None, time_s: float) -> None:
        onset_s = time_s + self._rng.uniform(*_REACTION_S)
        while self._pending and self._pending[-1][0] >= onset_s:
            self._pending.pop()  # overtaken before it began
        if hand is None:
            self._pending.append((onset_s, np.ones(2), _RECOVERY_S))
            return
        effort = max(0.0, self._rng.normal(1, _EFFORT_SD))
        self._pending.append((onset_s, np.array(_SHARES[hand]) ** effort, _DROP_S))

    def render(self, times_s: Floats) -> Floats:
        strength = self._strength(times_s)
        while self._pending and self._pending[0][0] <= times_s[-1]:
            onset_s, target, settling_s = self._pending.popleft()
            self._origin = self._strength(np.array([onset_s]))[0]
            self._since_s, self._target, self._settling_s = onset_s, target, settling_s
            after = times_s >= onset_s
            strength[after] = self._strength(times_s[after])
        mu, beta = self._rhythms
        return mu.render(times_s, strength) + beta.render(times_s, strength)

    def _strength(self, times_s: Floats) -> Floats:
        remaining = np.exp((self._since_s - times_s) / self._settling_s)
        return self._target + np.outer(remaining, self._origin - self._target)
