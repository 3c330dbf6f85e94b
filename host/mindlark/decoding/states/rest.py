"""Which classes of a states model mean rest, the switch that keeps them dark, and warnings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mindlark.decoding import switch
from mindlark.decoding.model import Model

REST_NAMES = ("rest", "baseline", "idle", "none", "neutral")
# Chosen on the people that bench_states_switch lists as such. An intent for each sensitivity:
_ON, _OFF = (0.8, 0.725, 0.65, 0.575, 0.5), 0.4
_SETTINGS = {
    switch.MEMORY_WINDOWS: 7.5,  # a time constant of 0.7 s
    "switch_dwell_windows": 2,
    "switch_turn_windows": 0,
    "switch_sensitivity": switch.DEFAULT_SENSITIVITY,
}
_NO_REST = (
    "This model has learnt no rest, so it will command something while you do nothing. Record "
    "blocks of doing nothing between the others, and train again with them as a class called rest."
)


def means_rest(name: str) -> bool:
    return name.strip().casefold() in REST_NAMES


def with_switch(model: Model, rest_classes: Sequence[str]) -> Model:
    """`model` with every other class as a command. Nothing in this switch is fitted."""
    return replace(
        model,
        settings=model.settings | _SETTINGS | {switch.REST_CLASSES: list(rest_classes)},
        arrays=model.arrays | {"switch_thresholds": np.array([(on, _OFF) for on in _ON])},
    )


def model_notes(model: Model) -> list[str]:
    commands = switch.command_names(model)
    if switch.has_switch(model):
        return [_NO_REST] if commands == model.classes else []
    lit = [name for name in commands if means_rest(name)]
    mute = [name for name in model.classes if name not in commands and not means_rest(name)]
    faults = [f"{' and '.join(lit)} will light an LED, as a command does"] * bool(lit)
    faults += [f"{' and '.join(mute)} can never be a command"] * bool(mute)
    remedy = "Train it again on the same recordings, with a switch, which is the default."
    if all(map(means_rest, model.classes)):
        remedy = "Every class's name means rest: rename those that are commands, and train again."
    return [f"This model has no switch, so {', and '.join(faults)}. {remedy}"] if faults else []
