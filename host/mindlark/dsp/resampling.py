"""Causal resampling by any ratio, one hop at a time."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from mindlark.core import Floats

# In samples of the slower rate. It is also the delay: 50 ms at 160 Hz.
_HALF_WIDTH = 8
_KAISER_BETA = 6.0


class HopResampler:
    """Windowed-sinc interpolation, flat to 0.38 of the slower rate.

    `ratio` is input samples per output sample. Hop `k` takes the input from
    `ceil(k * hop_samples * ratio)` up to the next hop's start.
    """

    def __init__(self, ratio: Fraction, hop_samples: int, n_channels: int) -> None:
        self._ratio = ratio.as_integer_ratio()  # a Fraction takes longer than the filter itself
        self._hop_samples = hop_samples
        self._history = np.zeros((_history_samples(ratio), n_channels))
        self._outputs = 0

    def advance(self, samples: Floats) -> Floats:
        numerator, denominator = self._ratio
        lead = -self._outputs * numerator % denominator
        self._outputs += self._hop_samples
        recent = np.concatenate([self._history, samples])
        self._history = recent[len(samples) :]
        return _kernel(numerator, denominator, lead, self._hop_samples, len(samples)) @ recent


def _history_samples(ratio: Fraction) -> int:
    return math.ceil(2 * _HALF_WIDTH * max(ratio, Fraction(1))) + 1


@lru_cache(maxsize=64)
def _kernel(numerator: int, denominator: int, lead: int, n_outputs: int, n_inputs: int) -> Floats:
    """The first input comes `lead / denominator` of a sample after the first output."""
    ratio = Fraction(numerator, denominator)
    stretch = float(max(ratio, Fraction(1)))
    centres = np.arange(n_outputs) * float(ratio) - lead / denominator - _HALF_WIDTH * stretch
    distance = (np.arange(-_history_samples(ratio), n_inputs) - centres[:, None]) / stretch
    inside = np.clip(1 - (distance / _HALF_WIDTH) ** 2, 0, None)
    weights = np.sinc(distance) * np.i0(_KAISER_BETA * np.sqrt(inside)) * (inside > 0)
    # Equal gain at DC in every row, or an electrode's drift would turn into a tone.
    return weights / weights.sum(axis=1, keepdims=True)


def delay_s(input_rate_hz: float, output_rate_hz: float) -> float:
    """How far the output lags. Equal rates need no resampler."""
    if math.isclose(input_rate_hz, output_rate_hz, rel_tol=5e-7):
        return 0.0
    return _HALF_WIDTH / min(input_rate_hz, output_rate_hz)
