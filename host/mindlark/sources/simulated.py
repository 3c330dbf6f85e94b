"""The simulated person as a live source."""

import math
from collections.abc import Iterator, Mapping, Sequence

from mindlark.core import Chunk, Marker
from mindlark.core.channels import MONTAGES
from mindlark.decoding.model import Model
from mindlark.decoding.ssvep.model import flicker_hz
from mindlark.sources.base import Source
from mindlark.sources.pacing import Pacer
from mindlark.tasks.clench import clench_cues
from mindlark.tasks.descriptions import describe_task, load
from mindlark.tasks.imagery import imagery_cues
from mindlark.tasks.p300.cards import DECK, play_flashes
from mindlark.tasks.ssvep import FREQUENCIES_HZ, looking_cues
from mindlark.tasks.states import Timing, directions_cues
from mindlark.virtual.person.body import BodySensor, body_sensors, scalp_channels
from mindlark.virtual.person.recordings import CueFollower, FlashWatcher, SsvepFollower
from mindlark.virtual.person.subject import SimulatedPerson

_CHUNK_S = 0.02  # of wall-clock time
_LONGEST_CHUNK_S = 1.0
_SHOWN_DIRECTIONS = Timing(baseline_s=6.0, block_s=6.0, transition_s=2.0)  # brisk, to be watched


class SimulatedSource(Source):
    """Never ends. Self-cued, it follows and emits its own cues; otherwise call `imagine`."""

    def __init__(
        self,
        channels: Sequence[str] | None = None,
        rate_hz: float = 250.0,
        seed: int = 0,
        session: int = 0,
        speed: float | None = 1.0,
        self_cued: bool = True,
    ) -> None:
        if channels is None:
            channels = MONTAGES["recommended"]
        self.person = SimulatedPerson(channels, rate_hz, seed, session)
        self.name = self.person.info.name
        self.streams = (self.person.info,)
        self._pacer = Pacer(speed)
        self.began_s = math.inf if speed == 1 else None
        chunk_s = _LONGEST_CHUNK_S if speed is None else min(_CHUNK_S * speed, _LONGEST_CHUNK_S)
        self._chunk_samples = max(1, round(chunk_s * rate_hz))
        self._follower: CueFollower | FlashWatcher = CueFollower(self.person, ())
        self._seeds = (seed, session)
        self.lights: Mapping[str, float] = FREQUENCIES_HZ
        self._body: list[tuple[BodySensor, CueFollower]] = []
        if self_cued:
            self.play_imagery()

    def follow(self, follower: CueFollower | FlashWatcher) -> None:
        """Before the first read: take the samples and the markers from `follower`."""
        self._follower = follower

    def play_imagery(self) -> None:
        """Before the first read: follow and emit left and right cues without end."""
        self.follow(CueFollower(self.person, imagery_cues(self.person.cue_seed)))

    def play_ssvep(self) -> None:
        """Before the first read: follow and emit cues to look at `lights`, without end."""
        self.follow(SsvepFollower(self.person, looking_cues(self.lights, self.person.cue_seed)))

    play_lights = play_ssvep  # its released name

    def play_clenches(self) -> None:
        """Before the first read: follow and emit cues to clench, without end."""
        self.follow(CueFollower(self.person, clench_cues()))

    def wear_body_sensors(self) -> None:
        """Before the first read: add streams of facial EMG and head motion."""
        self._body = [(sensor, CueFollower(sensor, ())) for sensor in body_sensors(*self._seeds)]
        self.streams = (self.person.info, *(sensor.info for sensor, _ in self._body))

    def play_directions(self) -> None:
        """Before the first read: wear every sensor, and follow and emit arrows without end."""

        def follower(sensor: SimulatedPerson | BodySensor) -> CueFollower:
            return CueFollower(sensor, directions_cues(_SHOWN_DIRECTIONS, self.person.cue_seed))

        self.wear_body_sensors()
        self.follow(follower(self.person))
        self._body = [(sensor, follower(sensor)) for sensor, _ in self._body]

    def imagine(self, cue: str | None) -> None:
        """As `SimulatedPerson.imagine`, with the face and the head following."""
        self.person.imagine(cue)
        for sensor, _ in self._body:
            sensor.imagine(cue)

    def play_cards(self, chosen: str = DECK[0]) -> None:
        """Before the first read: emit the flashes of an endless card game, and no other cues."""
        self.follow(FlashWatcher(self.person, play_flashes(DECK, self.person.cue_seed), chosen))
        self.notes = (f"The simulated person has the {chosen} in mind.",)

    def read(self) -> list[Chunk | Marker]:
        first, rate_hz = self.person.samples_read, self.person.info.rate_hz
        samples, cues = self._follower.read(self._chunk_samples)
        end_s = self.person.samples_read / rate_hz
        chunks = [Chunk(0, first, first / rate_hz, samples), *self._body_chunks(end_s)]
        self._pacer.wait_until(end_s)
        return [*cues, *chunks]

    def _body_chunks(self, end_s: float) -> Iterator[Chunk]:
        for stream, (sensor, follower) in enumerate(self._body, start=1):
            first, rate_hz = sensor.samples_read, sensor.info.rate_hz
            if count := math.ceil(end_s * rate_hz - 1e-6) - first:
                yield Chunk(stream, first, first / rate_hz, follower.read(count)[0])

    def timeline_s(self, monotonic_s: float) -> float:
        return self._pacer.timeline_s(monotonic_s)


def open_simulated(
    model: Model | None, channels: Sequence[str] | None, rate_hz: float, speed: float | None
) -> SimulatedSource:
    """The person in the model's electrodes, doing its task."""
    task = describe_task(model.task if model else None)
    if channels is None and model and model.channels:
        channels = scalp_channels(model.channels) if task.any_sensor else model.channels
    source = SimulatedSource(channels, rate_hz, speed=speed, self_cued=False)
    if model and (lights := flicker_hz(model)):
        source.lights = lights
    load(task.simulation)(source)
    return source
