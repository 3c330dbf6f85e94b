"""The simulated person's steady response to the flickering light that they look at (SSVEP)."""

import numpy as np

from mindlark.core import Floats
from mindlark.core.electrodes import position
from mindlark.virtual.person.head import Head, mix, slow_noise

# Peak microvolts at the light's frequency and at twice it. They are set by the decoder's
# evidence, which is then a little under that of the median person in real recordings.
_HARMONICS_UV = (2.5, 1.5)
_SPREAD = 0.42
_ATTENTION_LOG_SD = 0.25  # from look to look
_LAPSE_SHARE = 0.06  # of looks, in which the eyes go elsewhere
_WAXING_LOG_SD = 0.3
_WANDER_RADIANS = 0.4
_REACTION_S = (0.2, 0.6)
_RISE_S = 0.2


class Flicker:
    """Each look builds a response, which dies away when the next begins."""

    def __init__(self, head: Head) -> None:
        anatomy, count = head.anatomy("flicker"), len(_HARMONICS_UV)
        places = np.array(position("Oz")) + anatomy.normal(0, 0.08, (count, 3))
        sizes_uv = np.array(_HARMONICS_UV) * anatomy.lognormal(0, 0.2, count)
        self._gains = sizes_uv[:, None] * head.spread(places, _SPREAD)
        self._rng = head.chance("flicker")
        self._wander = slow_noise(head, "flicker wander", 2 * count, memory_s=0.7)
        self._looks: list[tuple[float, float, float, float]] = []  # onset, Hz, size and phase

    def look_at(self, frequency_hz: float | None, time_s: float) -> None:
        onset_s = time_s + self._rng.uniform(*_REACTION_S)
        is_seen = frequency_hz is not None and self._rng.random() > _LAPSE_SHARE
        size = self._rng.lognormal(0, _ATTENTION_LOG_SD) if is_seen else 0.0
        earlier = [look for look in self._looks if look[0] < onset_s]
        self._looks = [*earlier, (onset_s, frequency_hz or 0.0, size, self._rng.uniform(0, 1))]

    def render(self, times_s: Floats) -> Floats:
        waxing, wander = np.hsplit(self._wander.read(len(times_s)), 2)
        while len(self._looks) > 1 and self._looks[1][0] + _RISE_S < times_s[0]:
            del self._looks[0]
        waves = np.zeros_like(waxing)
        ends_s = [*(look[0] for look in self._looks[1:]), np.inf]
        for (onset_s, hz, size, phase), end_s in zip(self._looks, ends_s, strict=False):
            risen, fallen = (np.clip((times_s - at_s) / _RISE_S, 0, 1) for at_s in (onset_s, end_s))
            turns = np.outer(hz * times_s + phase, np.arange(1, waves.shape[1] + 1))
            strength = size * (risen - fallen)[:, None]
            waves += strength * np.sin(2 * np.pi * turns + _WANDER_RADIANS * wander)
        return mix(waves * np.exp(_WAXING_LOG_SD * waxing), self._gains)
