"""Noticing a signal far from the level of a model's training, as from another amplifier or unit."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from mindlark.core import Floats

# From a window to logarithms of its amplitudes over those of the training, as the model holds them.
Meter = Callable[[Any], Floats]
FAR_RATIO = 3.0
_FEWEST_READINGS, _READINGS = 15, 30  # a second apart


class LevelWatch:
    """Says so once, when three readings in four are far on one side. Artefacts are briefer."""

    def __init__(self, meter: Meter | None = None) -> None:
        self._meter, self._due_s = meter, -math.inf
        self._readings: deque[float] = deque(maxlen=_READINGS)

    def note(self, time_s: float, window: Any) -> str | None:
        """`window` ends at `time_s`, and has no fault."""
        if self._meter is None or time_s < self._due_s:
            return None
        self._due_s = time_s + 1 - 1e-6
        self._readings.append(float(np.median(self._meter(window))))
        low, middle, high = np.exp(np.quantile(self._readings, [0.25, 0.5, 0.75]))
        if len(self._readings) < _FEWEST_READINGS or max(low, 1 / high) < FAR_RATIO:
            return None
        self._meter = None
        return (
            f"The signal is {max(middle, 1 / middle):,.1f} times "
            f"{'stronger' if middle > 1 else 'weaker'} than the level of this model's training, so "
            "its answers may be wrong. Check the electrodes and the signal's unit, or train again "
            "on recordings from this source."
        )


def log_ratio(amplitudes: Floats, trained: Floats) -> Floats:
    return np.log(np.maximum(amplitudes, 1e-30) / np.maximum(trained, 1e-30))
