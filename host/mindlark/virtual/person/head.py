"""The simulated person's head: how sources reach the electrodes, and the noise that drives them."""

import math
import zlib
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from mindlark.core import Floats
from mindlark.core.channels import channel_key
from mindlark.core.electrodes import position

_READ_AHEAD_SAMPLES = 2048  # a call to SciPy costs as much as filtering this many


class Component(Protocol):
    """One cause of voltage on the scalp. The person is the sum of them."""

    def render(self, times_s: Floats) -> Floats:
        """Microvolts, (n_samples, n_channels), for the samples that follow the last call's."""


class Head:
    """Electrodes on a unit sphere, and the random numbers of one person in one session."""

    def __init__(self, channels: Sequence[str], rate_hz: float, seed: int, session: int) -> None:
        self.rate_hz = rate_hz
        self.n_channels = len(channels)
        self._seed = seed
        self._session = session
        self._electrodes = np.array([self._place(name) for name in channels])

    def anatomy(self, part: str) -> np.random.Generator:
        """The same in every session. Each part has its own, so a new part changes no other."""
        return np.random.default_rng([0, zlib.crc32(part.encode()), self._seed])

    def chance(self, part: str) -> np.random.Generator:
        """Different in every session."""
        return np.random.default_rng([1, zlib.crc32(part.encode()), self._seed, self._session])

    def spread(self, places: ArrayLike, widths: ArrayLike) -> Floats:
        """Gains, (n_sources, n_channels), that fall with distance as a Gaussian of each width."""
        distances = np.linalg.norm(np.asarray(places)[:, None] - self._electrodes, axis=2)
        return np.exp(-0.5 * (distances / np.reshape(widths, (-1, 1))) ** 2)

    def _place(self, name: str) -> Floats:
        known = position(name)
        if known is not None:
            return np.array(known)
        return scalp_places(self.anatomy(f"electrode {channel_key(name)}"), 1)[0]


def scalp_places(rng: np.random.Generator, count: int) -> Floats:
    """Random points on the upper half of the sphere, (count, 3)."""
    places = rng.standard_normal((count, 3))
    places[:, 2] = np.abs(places[:, 2])
    return places / np.linalg.norm(places, axis=1, keepdims=True)


def mix(sources: Floats, gains: Floats) -> Floats:
    # Unlike a BLAS product, einsum rounds each row alike whatever the number of rows.
    return np.einsum("ns,sc->nc", np.ascontiguousarray(sources), gains)


class FilteredNoise:
    """Independent columns of white noise through one filter, carried on from read to read."""

    def __init__(self, sos: Floats, columns: int, rng: np.random.Generator, warm_up: int) -> None:
        self._sos = sos
        self._columns = columns
        self._rng = rng
        self._state = np.zeros((len(sos), 2, columns))
        self._ahead = np.empty((0, columns))
        self.read(warm_up)

    def read(self, n_samples: int) -> Floats:
        if (missing := n_samples - len(self._ahead)) > 0:
            white = self._rng.standard_normal((max(missing, _READ_AHEAD_SAMPLES), self._columns))
            coloured, self._state = signal.sosfilt(self._sos, white, axis=0, zi=self._state)
            self._ahead = np.concatenate((self._ahead, coloured))
        samples, self._ahead = self._ahead[:n_samples], self._ahead[n_samples:]
        return samples


def band_noise(
    head: Head, part: str, columns: int, centre_hz: float, width_hz: float
) -> FilteredNoise:
    """An irregular oscillation with an RMS of 1."""
    edges_hz = (centre_hz - width_hz / 2, centre_hz + width_hz / 2)
    sos = signal.butter(2, edges_hz, "bandpass", fs=head.rate_hz, output="sos")
    noise_bandwidth_hz = width_hz * math.pi / math.sqrt(8)  # of a second-order Butterworth
    sos[0, :3] *= math.sqrt(head.rate_hz / 2 / noise_bandwidth_hz)
    return FilteredNoise(sos, columns, head.chance(part), round(2 * head.rate_hz))


def slow_noise(head: Head, part: str, columns: int, memory_s: float) -> FilteredNoise:
    """A smooth wander with an RMS of 1."""
    pole = math.exp(-1 / (memory_s * head.rate_hz))
    gain = math.sqrt((1 - pole**2) ** 3 / (1 + pole**2))
    sos = np.array([[gain, 0, 0, 1, -2 * pole, pole**2]])
    return FilteredNoise(sos, columns, head.chance(part), round(3 * memory_s * head.rate_hz))
