"""What differs between the tasks that a model can learn. Every layer looks it up here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any

from mindlark.tasks import imagery, ssvep, states
from mindlark.tasks.p300 import cards


@dataclass(frozen=True)
class Task:
    """Code is named as "module:name" for `load`, so that it is imported only when it is used."""

    name: str
    events: Mapping[str, str] = field(default_factory=dict)  # the markers of our own recordings
    training: str = ""  # its TrainingTask
    network_training: str = ""  # the same for cnn and eegnet, if they suit it
    simulation: str = "sources.simulated:SimulatedSource.play_imagery"
    scored_on: str = "trials"
    metric: str = "accuracy"
    per_stimulus: bool = False  # decides on a fixed epoch after each marker, not a sliding window
    any_sensor: bool = False  # takes --sensors and their flags, and holds a class for long blocks
    on_recorder: bool = False
    learns_rest: bool = False  # and so has a switch, with --rest and --sensitivity
    network_low_hz: float = 2.0
    has_lights: bool = False  # each class is a light that flickers, and --frequencies says how fast
    key_channels: tuple[str, ...] = ()  # worth more than the odd recording that lacks them


IMAGERY = Task(
    "imagery",
    imagery.EVENTS,
    training="training.imagery.task:ImageryTask",
    network_training="training.networks.imagery:ImageryNetworkTask",
    on_recorder=True,
    learns_rest=True,
    network_low_hz=7.0,  # below that, a glance at the cue gives it away
    key_channels=("C3", "C4"),
)
P300 = Task(
    "p300",
    cards.EVENTS,
    training="training.p300.task:P300Task",
    simulation="sources.simulated:SimulatedSource.play_cards",
    scored_on="flashes",
    metric="auc",
    per_stimulus=True,
)
STATES = Task(
    "states",
    states.EVENTS,
    training="training.states.task:StatesTask",
    network_training="training.networks.states:StatesNetworkTask",
    simulation="sources.simulated:SimulatedSource.play_directions",
    scored_on="windows",
    any_sensor=True,
)
SSVEP = Task(
    "ssvep",
    ssvep.EVENTS,
    training="training.ssvep.task:SsvepTask",
    simulation="sources.simulated:SimulatedSource.play_lights",
    on_recorder=True,
    learns_rest=True,
    has_lights=True,
)
TASKS = {task.name: task for task in (IMAGERY, P300, SSVEP, STATES)}


def describe_task(name: str | None) -> Task:
    """A file may name no task or an unknown one, which gets the defaults."""
    return TASKS.get(name or "") or Task(name or "")


def load(code: str) -> Any:
    return resolve_name(f"mindlark.{code}")
