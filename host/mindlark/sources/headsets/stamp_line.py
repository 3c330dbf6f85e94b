"""Time stamps against sample numbers: a line for each unbroken stretch, all of one slope."""

import math
from typing import NamedTuple

import numpy as np

from mindlark.core import Floats

_MEMORY_S = 60.0  # short enough to follow an oscillator as it warms
_KEPT_STRETCHES = 64


class _Stretch(NamedTuple):
    first_stamp_s: float
    mean_index: float
    mean_stamp_s: float


class StampLine:
    """Least squares that forgets."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self.period_s = 1 / rate_hz
        self._stretches: list[_Stretch] = []
        self._weight = 0.0
        self._newest = (0.0, 0.0)  # index and stamp: it is fitted once the next stamp is known
        # The stated rate counts for as much as a second of stamps.
        self._index_spread = rate_hz**3 / 12
        self._joint_spread = self._index_spread * self.period_s

    def cut(self) -> None:
        self._weight = 0.0

    def extend(self, indices: Floats, stamps_s: Floats) -> None:
        fading = math.exp(-len(indices) / self._rate_hz / _MEMORY_S)
        first_s = float(stamps_s[0])
        # Of a burst that was stamped on arrival, only the last sample was on time.
        if self._weight:
            indices = np.append(self._newest[0], indices)
            stamps_s = np.append(self._newest[1], stamps_s)
        self._newest = (float(indices[-1]), float(stamps_s[-1]))
        is_timely = np.append(np.diff(stamps_s) > self.period_s / 4, not self._weight)
        if not is_timely.any():
            return
        indices, stamps_s = indices[is_timely], stamps_s[is_timely]
        new = _Stretch(first_s, float(indices.mean()), float(stamps_s.mean()))
        if not self._weight:
            self._stretches = [*self._stretches[-_KEPT_STRETCHES:], new]
        old, kept = self._stretches[-1], self._weight * fading
        self._weight = kept + len(indices)
        share = len(indices) / self._weight
        across, up_s = new.mean_index - old.mean_index, new.mean_stamp_s - old.mean_stamp_s
        centred = indices - new.mean_index
        self._index_spread *= fading
        self._index_spread += float(centred @ centred) + kept * share * across**2
        self._joint_spread *= fading
        self._joint_spread += float(centred @ (stamps_s - new.mean_stamp_s))
        self._joint_spread += kept * share * across * up_s
        self.period_s = max(self._joint_spread / self._index_spread, 0.01 / self._rate_hz)
        self._stretches[-1] = _Stretch(
            old.first_stamp_s, old.mean_index + share * across, old.mean_stamp_s + share * up_s
        )

    def timeline_s(self, stamp_s: float) -> float:
        stretches = self._stretches
        begun = (one for one in reversed(stretches) if one.first_stamp_s <= stamp_s)
        stretch = next(begun, stretches[0])
        index = stretch.mean_index + (stamp_s - stretch.mean_stamp_s) / self.period_s
        return index / self._rate_hz
