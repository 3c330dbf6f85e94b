"""The simulated person's face and head, which follow an arrow a little and unreliably.

The sizes are plausible guesses, not fits to a recording.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from mindlark.core import Floats, StreamInfo
from mindlark.core.channels import is_scalp_electrode
from mindlark.virtual.person.artifacts import Mains
from mindlark.virtual.person.head import Head, band_noise, mix, slow_noise

_REACTION_S = (0.2, 0.6)
_SETTLING_S = 0.3
_EFFORT_SD = 0.35
_WAVERING_SD = 0.35

_MUSCLES = ("EMG brow", "EMG jaw", "EMG cheek L", "EMG cheek R")
# Each muscle's rise in amplitude, as a natural logarithm.
_TENSING = {
    "up": (0.9, 0.0, 0.1, 0.1),
    "down": (0.1, 0.9, 0.1, 0.1),
    "left": (0.0, 0.1, 0.45, 0.2),
    "right": (0.0, 0.1, 0.2, 0.45),
}
_TONE_UV = 8.0
_TONE_DRIFT_LOG_SD = 0.15
_TWITCH_LOG_SD = 0.2
_CROSSTALK = 0.15
_EMG_NOISE_UV = 3.0

# Degrees of pitch (nose up) and of roll (right ear down).
_LEANING = {"up": (2.0, 0.0), "down": (-2.0, 0.0), "left": (0.0, -4.0), "right": (0.0, 4.0)}
_POSTURE_DRIFT_DEG = 1.5
_SWAY_DEG = 0.8
_ACCELEROMETER_NOISE_G = 0.004
_GYROSCOPE_NOISE_DEG_PER_S = 0.3
_GYROSCOPE_BIAS_DEG_PER_S = 0.5


class _Response:
    """Moves towards a state's pattern: late, by an effort drawn anew each time, and wavering."""

    def __init__(self, head: Head, name: str, patterns: Mapping[str, Sequence[float]]) -> None:
        anatomy = head.anatomy(name)
        self._patterns = {
            state: np.array(pattern) * anatomy.lognormal(0, 0.15, len(pattern))
            for state, pattern in patterns.items()
        }
        self._rng = head.chance(name)
        self._wavering = slow_noise(head, f"{name} wavering", 1, memory_s=1.0)
        self._rest = np.zeros_like(self._patterns["up"])
        self._origin = self._target = self._rest
        self._onset_s = 0.0

    def follow(self, state: str | None, time_s: float) -> None:
        self._origin = self._level(np.array([time_s]))[0]
        self._onset_s = time_s + self._rng.uniform(*_REACTION_S)
        effort = max(0.0, self._rng.normal(1, _EFFORT_SD))
        self._target = effort * self._patterns.get(state or "", self._rest)

    def render(self, times_s: Floats) -> Floats:
        return self._level(times_s) * (1 + _WAVERING_SD * self._wavering.read(len(times_s)))

    def _level(self, times_s: Floats) -> Floats:
        remaining = np.exp(np.minimum(0, self._onset_s - times_s) / _SETTLING_S)
        return self._target + np.outer(remaining, self._origin - self._target)


class BodySensor:
    """Endless samples on a clock of its own, the same however reads are split."""

    info: StreamInfo

    def __init__(self, response: _Response) -> None:
        self.samples_read = 0
        self._response = response
        self._state: str | None = None

    def imagine(self, state: str | None) -> None:
        """From the next sample on, follow an arrow. Anything else is rest."""
        if state != self._state:
            self._state = state
            self._response.follow(state, self.samples_read / self.info.rate_hz)

    def read(self, n_samples: int) -> Floats:
        if not n_samples:
            return np.zeros((0, len(self.info.channels)))
        times_s = (self.samples_read + np.arange(n_samples)) / self.info.rate_hz
        self.samples_read += n_samples
        return self._render(times_s, self._response.render(times_s))

    def _render(self, times_s: Floats, response: Floats) -> Floats:
        raise NotImplementedError


class FaceMuscles(BodySensor):
    """The brow tenses for up and the jaw for down. The cheeks barely tell left from right."""

    info = StreamInfo("emg", 500.0, _MUSCLES, "simulated face", ("uV",) * len(_MUSCLES))

    def __init__(self, seed: int, session: int) -> None:
        head, count = Head(_MUSCLES, self.info.rate_hz, seed, session), len(_MUSCLES)
        super().__init__(_Response(head, "tensing", _TENSING))
        tones_uv = _TONE_UV * head.anatomy("tone").lognormal(0, 0.2, (count, 1))
        self._gains = tones_uv * (_CROSSTALK + (1 - _CROSSTALK) * np.eye(count))
        self._firing = band_noise(head, "firing", count, centre_hz=100.0, width_hz=140.0)
        self._drift = slow_noise(head, "tone drift", count, memory_s=30.0)
        self._twitches = slow_noise(head, "twitches", count, memory_s=0.4)
        self._mains = Mains(head)
        self._rng = head.chance("face electrodes")

    def _render(self, times_s: Floats, response: Floats) -> Floats:
        count = len(times_s)
        level = response + _TONE_DRIFT_LOG_SD * self._drift.read(count)
        level += _TWITCH_LOG_SD * self._twitches.read(count)
        muscles_uv = mix(self._firing.read(count) * np.exp(level), self._gains)
        noise_uv = self._rng.normal(0, _EMG_NOISE_UV, muscles_uv.shape)
        return muscles_uv + 0.1 * self._mains.render(times_s) + noise_uv


class HeadMotion(BodySensor):
    """The head leans towards a side arrow. A nod up or down is hardly more than its sway."""

    info = StreamInfo(
        "imu",
        50.0,
        ("AccX", "AccY", "AccZ", "GyroX", "GyroY", "GyroZ"),
        "simulated motion",
        ("g",) * 3 + ("deg/s",) * 3,
    )

    def __init__(self, seed: int, session: int) -> None:
        head = Head(self.info.channels, self.info.rate_hz, seed, session)
        super().__init__(_Response(head, "leaning", _LEANING))
        self._drift = slow_noise(head, "posture", 3, memory_s=30.0)
        self._sway = slow_noise(head, "sway", 3, memory_s=0.7)
        self._rng = head.chance("motion sensor")
        self._bias = np.r_[np.zeros(3), self._rng.normal(0, _GYROSCOPE_BIAS_DEG_PER_S, 3)]
        self._noise_sd = np.repeat([_ACCELEROMETER_NOISE_G, _GYROSCOPE_NOISE_DEG_PER_S], 3)
        self._last_deg: Floats | None = None

    def _render(self, times_s: Floats, response: Floats) -> Floats:
        count = len(times_s)
        angles_deg = _POSTURE_DRIFT_DEG * self._drift.read(count)  # pitch, roll, yaw
        angles_deg += _SWAY_DEG * self._sway.read(count)
        angles_deg[:, :2] += response
        before_deg = angles_deg[:1] if self._last_deg is None else self._last_deg
        turning = np.diff(angles_deg, axis=0, prepend=before_deg) * self.info.rate_hz
        self._last_deg = angles_deg[-1:]
        pitch, roll = np.radians(angles_deg[:, :2]).T
        gravity = (-np.cos(pitch) * np.sin(roll), np.sin(pitch), np.cos(pitch) * np.cos(roll))
        samples = np.column_stack([*gravity, turning]) + self._bias
        return samples + self._noise_sd * self._rng.standard_normal(samples.shape)


def body_sensors(seed: int, session: int) -> tuple[BodySensor, ...]:
    return FaceMuscles(seed, session), HeadMotion(seed, session)


def scalp_channels(channels: Sequence[str]) -> tuple[str, ...] | None:
    """Those of a model's channels that the cap must give, or None if it needs no cap."""
    return tuple(filter(is_scalp_electrode, channels)) or None
