"""The simulated person following cues or watching cards, piece by piece or as a whole recording."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from mindlark.core import Floats, Marker, MindlarkError, Recording, Stream
from mindlark.core.channels import MONTAGES
from mindlark.tasks import ssvep, states
from mindlark.tasks.clench import clench_cues
from mindlark.tasks.descriptions import CLENCH, IMAGERY, P300, SSVEP, STATES, Task
from mindlark.tasks.imagery import REST, REST_S, imagery_schedule, switching_schedule
from mindlark.tasks.p300 import cards
from mindlark.virtual.person.body import BodySensor, body_sensors
from mindlark.virtual.person.subject import SimulatedPerson


class CueFollower:
    """Has a person imagine each cue for its duration. Cues are in order and do not overlap."""

    def __init__(self, person: SimulatedPerson | BodySensor, cues: Iterable[Marker]) -> None:
        self._person = person
        self._changes = (
            (round(time_s * person.info.rate_hz), started)
            for cue in cues
            for time_s, started in ((cue.time_s, cue), (cue.time_s + cue.duration_s, None))
        )
        self._next = next(self._changes, None)

    def read(self, n_samples: int) -> tuple[Floats, list[Marker]]:
        """The next samples, and the cues that start among them."""
        person = self._person
        stop = person.samples_read + n_samples
        parts, started = [], []
        while self._next is not None and self._next[0] < stop:
            index, cue = self._next
            parts.append(person.read(max(0, index - person.samples_read)))
            self._follow(cue.label if cue else None)
            if cue:
                started.append(cue)
            self._next = next(self._changes, None)
        parts.append(person.read(stop - person.samples_read))
        return np.concatenate(parts), started

    def _follow(self, label: str | None) -> None:
        self._person.imagine(label)


class SsvepFollower(CueFollower):
    """Has a person look at the light whose frequency each cue gives."""

    _person: SimulatedPerson

    def _follow(self, label: str | None) -> None:
        self._person.look_at(None if label is None or label == REST else float(label))


class FlashWatcher:
    """Shows a person flashes, in order. In play, `chosen` is the card that they have in mind."""

    def __init__(
        self, person: SimulatedPerson, flashes: Iterable[cards.Flash], chosen: str | None = None
    ) -> None:
        self._person = person
        self._chosen = chosen
        self._flashes = iter(flashes)
        self._next = next(self._flashes, None)

    def read(self, n_samples: int) -> tuple[Floats, list[Marker]]:
        """The next samples, and the flashes that start among them."""
        person = self._person
        stop_s = (person.samples_read + n_samples) / person.info.rate_hz
        started = []
        while (flash := self._next) is not None and flash.time_s < stop_s:
            person.see(flash.card == (flash.target or self._chosen), flash.time_s)
            started.append(flash.marker)
            self._next = next(self._flashes, None)
        return person.read(n_samples), started


def simulate_imagery(
    trials: int = 40,
    *,
    channels: Sequence[str] = MONTAGES["recommended"],
    rate_hz: float = 250.0,
    seed: int = 0,
    session: int = 0,
    rests: bool = False,
) -> Recording:
    """A calibration run. Each session has its own order of cues. `rests` adds cues to rest."""
    person = SimulatedPerson(channels, rate_hz, seed, session)
    return _following(
        IMAGERY, person, imagery_schedule(trials, person.cue_seed, rests), seed, session
    )


def simulate_switching(trials: int, *, seed: int = 0, session: int = 0) -> Recording:
    """The same person holds each thought as a user of the switch would, and rests between."""
    person = SimulatedPerson(seed=seed, session=session)
    return _following(IMAGERY, person, switching_schedule(trials, person.cue_seed), seed, session)


def _following(
    task: Task, person: SimulatedPerson, cues: list[Marker], seed: int, session: int
) -> Recording:
    duration_s = np.ceil(cues[-1].time_s + cues[-1].duration_s + REST_S[0])
    follower = (SsvepFollower if task.has_lights else CueFollower)(person, cues)
    samples, _ = follower.read(round(duration_s * person.info.rate_hz))
    return _recording(task, [Stream(person.info, samples)], cues, seed, session)


def simulate_ssvep(
    trials: int = 24,
    *,
    frequencies: Mapping[str, float] | str | None = None,
    channels: Sequence[str] = MONTAGES["occipital"],
    rate_hz: float = 250.0,
    seed: int = 0,
    session: int = 0,
) -> Recording:
    """Cued looks at flickering lights, with rests. Each session has its own order of cues."""
    person = SimulatedPerson(channels, rate_hz, seed, session)
    lights = ssvep.parse_frequencies(frequencies)
    cues = ssvep.looking_schedule(lights, trials, person.cue_seed)
    return replace(
        _following(SSVEP, person, cues, seed, session), events=ssvep.light_events(lights)
    )


def simulate_looking(trials: int, *, seed: int = 0, session: int = 0) -> Recording:
    """`simulate_switching`, for a person who looks at the left or the right light."""
    person = SimulatedPerson(MONTAGES["occipital"], seed=seed, session=session)
    markers = {name: marker for marker, name in SSVEP.events.items()}
    cues = switching_schedule(trials, person.cue_seed)
    cues = [replace(cue, label=markers.get(cue.label, cue.label)) for cue in cues]
    return _following(SSVEP, person, cues, seed, session)


def simulate_clenches(
    cues: int = 14,
    *,
    channels: Sequence[str] = MONTAGES["recommended"],
    rate_hz: float = 250.0,
    seed: int = 0,
    session: int = 0,
) -> Recording:
    """Cued clenches of the jaw. Every seventh cue is to rest."""
    person = SimulatedPerson(channels, rate_hz, seed, session)
    return _following(CLENCH, person, list(islice(clench_cues(), cues)), seed, session)


def simulate_p300(
    runs: int = cards.RUNS,
    *,
    deck: Sequence[str] = cards.DECK,
    channels: Sequence[str] = MONTAGES["recommended"],
    rate_hz: float = 250.0,
    seed: int = 0,
    session: int = 0,
) -> Recording:
    """A calibration for the card game. Each session has its own order of cards."""
    person = SimulatedPerson(channels, rate_hz, seed, session)
    flashes = cards.calibration_schedule(runs, deck, person.cue_seed)
    duration_s = np.ceil(flashes[-1].time_s + cards.PAUSE_S)
    samples, markers = FlashWatcher(person, flashes).read(round(duration_s * rate_hz))
    return _recording(P300, [Stream(person.info, samples)], markers, seed, session)


def simulate_directions(
    rounds: int = states.ROUNDS,
    *,
    baseline_s: float | None = None,
    block_s: float = states.BLOCK_S,
    transition_s: float = states.TRANSITION_S,
    channels: Sequence[str] = MONTAGES["recommended"],
    rate_hz: float = 250.0,
    seed: int = 0,
    session: int = 0,
    noise_sensors: Collection[str] = (),
) -> Recording:
    """The directions task with EEG, facial EMG and head motion.

    The baseline is as long as a block unless `baseline_s` is given. Those of "eeg", "emg" and
    "imu" that are in `noise_sensors` keep their noise and drift but ignore the cues.
    """
    person = SimulatedPerson(channels, rate_hz, seed, session)
    sensors: list[SimulatedPerson | BodySensor] = [person, *body_sensors(seed, session)]
    if unknown := set(noise_sensors) - {sensor.info.kind for sensor in sensors}:
        raise MindlarkError(
            f"The simulated person has no sensor {min(unknown)!r}.",
            "Give a list of eeg, emg or imu.",
        )
    timing = states.Timing(block_s if baseline_s is None else baseline_s, block_s, transition_s)
    cues = states.directions_schedule(rounds, timing, person.cue_seed)
    duration_s = np.ceil(cues[-1].time_s + cues[-1].duration_s + 1)
    streams = []
    for sensor in sensors:
        follower = CueFollower(sensor, () if sensor.info.kind in noise_sensors else cues)
        samples, _ = follower.read(round(duration_s * sensor.info.rate_hz))
        streams.append(Stream(sensor.info, samples))
    return _recording(STATES, streams, cues, seed, session)


def _recording(
    task: Task, streams: Iterable[Stream], markers: Iterable[Marker], seed: int, session: int
) -> Recording:
    name = f"simulated person {seed}, session {session}"
    return Recording(tuple(streams), tuple(markers), name, task=task.name, events=dict(task.events))
