"""A simulated person who wears an EEG cap, imagines movements and watches lights."""

import math
from collections.abc import Sequence

import numpy as np

from mindlark.core import Floats, MindlarkError, StreamInfo
from mindlark.core.channels import MONTAGES
from mindlark.tasks.descriptions import CLENCH
from mindlark.tasks.imagery import QUIET, REST
from mindlark.virtual.person.artifacts import Blinks, Electrodes, Jaw, Mains
from mindlark.virtual.person.brain import IMAGINED, Background, HandAreas, occipital_alpha
from mindlark.virtual.person.evoked import Evoked
from mindlark.virtual.person.flicker import Flicker
from mindlark.virtual.person.head import Component, Head

STREAM_NAME = "simulated person"  # by which the app knows their recordings
_LOWEST_RATE_HZ, _HIGHEST_RATE_HZ = 125, 2000
_BLOCK_SAMPLES = 4096  # bounds the working memory of a long read
# What the person imagines moving for each cue.
_MOVEMENTS: dict[str, str | None] = {name: name for name in IMAGINED}
_MOVEMENTS |= {"up": "both", "down": "feet", "baseline": None, REST: None, QUIET: None}
_MOVEMENTS[CLENCH.name] = None


def movement_for(cue: str | None) -> str | None:
    if cue is not None and cue not in _MOVEMENTS:
        raise MindlarkError(
            f"The simulated person cannot imagine {cue!r}.",
            f"Give one of {', '.join(_MOVEMENTS)}, or nothing.",
        )
    return None if cue is None else _MOVEMENTS[cue]


class SimulatedPerson:
    """Endless EEG. `seed` fixes the anatomy and `session` the noise."""

    def __init__(
        self,
        channels: Sequence[str] = MONTAGES["recommended"],
        rate_hz: float = 250.0,
        seed: int = 0,
        session: int = 0,
    ) -> None:
        if not channels:
            raise MindlarkError("The simulated person has no channels.", "Name at least one.")
        if not _LOWEST_RATE_HZ <= rate_hz <= _HIGHEST_RATE_HZ:
            raise MindlarkError(
                f"The simulated person cannot be sampled at {rate_hz:g} Hz.",
                f"Choose a rate from {_LOWEST_RATE_HZ} to {_HIGHEST_RATE_HZ} Hz.",
            )
        if min(seed, session) < 0:
            raise MindlarkError("A seed or session is negative.", "Give numbers of 0 or more.")
        self.info = StreamInfo(
            "eeg", float(rate_hz), tuple(channels), STREAM_NAME, ("uV",) * len(channels)
        )
        self.samples_read = 0
        head = Head(channels, rate_hz, seed, session)
        self.cue_seed = int(head.chance("cues").integers(2**32))
        self._hand: str | None = None
        self._hand_areas = HandAreas(head)
        self._evoked = Evoked(head)
        self._light_hz: float | None = None
        self._flicker = Flicker(head)
        self._jaw = Jaw(head)
        self._components: tuple[Component, ...] = (
            Background(head),
            occipital_alpha(head),
            self._hand_areas,
            Blinks(head),
            Mains(head),
            Electrodes(head),
            self._evoked,
            self._flicker,
            self._jaw,
        )

    def imagine(self, cue: str | None) -> None:
        """From the next sample on, imagine the "left" or "right" hand, "both" or the "feet".

        The arrow "up" is both hands and "down" the feet. None, "baseline", "rest" and "quiet" are
        rest. "clench" is really done, with the jaw.
        """
        hand = movement_for(cue)
        self._jaw.clench(cue == CLENCH.name, self.samples_read / self.info.rate_hz)
        if hand != self._hand:
            self._hand = hand
            self._hand_areas.imagine(hand, self.samples_read / self.info.rate_hz)

    def look_at(self, frequency_hz: float | None) -> None:
        """From the next sample on, look at a light that flickers this fast, or at none."""
        if frequency_hz is not None and not 0 < frequency_hz < self.info.rate_hz / 2:
            raise MindlarkError(
                f"The simulated person cannot follow a light at {frequency_hz:g} Hz.",
                "Give a frequency under half of the sampling rate, or None.",
            )
        if frequency_hz != self._light_hz:
            self._light_hz = frequency_hz
            self._flicker.look_at(frequency_hz, self.samples_read / self.info.rate_hz)

    def see(self, target: bool, time_s: float) -> None:
        """A flash at `time_s` after the first sample. Samples already read miss the response."""
        if not math.isfinite(time_s):
            raise MindlarkError(f"A flash cannot be at {time_s} s.", "Give a time in seconds.")
        self._evoked.see(target, time_s)

    def read(self, n_samples: int) -> Floats:
        """The next microvolts, (n_samples, n_channels): the same however reads are split."""
        samples = np.zeros((n_samples, len(self.info.channels)))
        for start in range(0, n_samples, _BLOCK_SAMPLES):
            block = samples[start : start + _BLOCK_SAMPLES]
            times_s = (self.samples_read + np.arange(len(block))) / self.info.rate_hz
            for component in self._components:
                block += component.render(times_s)
            self.samples_read += len(block)
        return samples
