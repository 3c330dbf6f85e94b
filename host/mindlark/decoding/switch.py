"""From a decoder's answers to commands: a class, or nothing. It knows no task.

A model with a switch has a decoder that gives each class's `intent`, and thresholds for it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from mindlark.core import MindlarkError
from mindlark.decoding.decision import Decision
from mindlark.decoding.model import Model, damaged_model
from mindlark.wire import leds

SENSITIVITIES = (1, 2, 3, 4, 5)
# What each one's thresholds allow in a long, steady rest. Real rest usually gives fewer.
FALSE_BUDGETS_PER_MINUTE = (1, 3, 7, 8, 10)
DEFAULT_SENSITIVITY = 3
PREFIX = "switch_"  # of its settings and arrays


class Switch:
    """A command starts when its class has led above `on` for `dwell_windows`, and ends at `off`.

    Another class must then wait `turn_windows`: the end of an effort can look like its opposite.
    """

    def __init__(
        self, on: float, off: float, dwell_windows: int = 1, turn_windows: int = 0
    ) -> None:
        self.on, self.off = on, off
        self.dwell_windows, self.turn_windows = dwell_windows, turn_windows
        self._command: int | None = None
        self._last = self._leader = self._held = self._wait = 0

    def advance(self, intents: Sequence[float] | None) -> int | None:
        """The commanded class's position. A window with no answer is given as None."""
        self._wait = max(0, self._wait - 1)
        if self._command is not None:
            if intents is not None and intents[self._command] > self.off:
                return self._command
            self._last, self._command, self._wait = self._command, None, self.turn_windows
        if intents is None or (strongest := max(intents)) <= self.on:
            self._held = 0
            return None
        leader = intents.index(strongest)
        self._leader, self._held = leader, self._held + 1 if leader == self._leader else 1
        if self._held >= self.dwell_windows and (leader == self._last or not self._wait):
            self._command, self._held = leader, 0
        return self._command


def has_switch(model: Model) -> bool:
    return "switch_sensitivity" in model.settings


def sensitivity_of(model: Model) -> int:
    return int(model.number("switch_sensitivity", SENSITIVITIES[0], SENSITIVITIES[-1]))


def model_switch(model: Model) -> Switch:
    """The model's own or, if it has none, the receiver's rule."""
    if not has_switch(model):
        return Switch(leds.ON, leds.OFF)
    on, off = model.array("switch_thresholds", len(SENSITIVITIES), 2)[sensitivity_of(model) - 1]
    if not 0 < off <= on < 1:
        raise damaged_model("The model file", "its switch's thresholds are out of range")
    dwell_windows = int(model.number("switch_dwell_windows", 1, 255))
    turn_windows = int(model.number("switch_turn_windows", 0, 255))
    return Switch(float(on), float(off), dwell_windows, turn_windows)


def check_sensitivity(sensitivity: int) -> None:
    if sensitivity not in SENSITIVITIES:
        raise MindlarkError(
            f"There is no sensitivity {sensitivity}.",
            "Give 1 (the fewest false switch-ons) to 5 (the most hits).",
        )


def with_sensitivity(model: Model, sensitivity: int) -> Model:
    """`model` at a sensitivity from 1 to 5. Its score's `switch` becomes that level's figures."""
    check_sensitivity(sensitivity)
    if not has_switch(model):
        raise MindlarkError(
            "This model has no switch, so it has no sensitivity.",
            "Leave --sensitivity out, or train an imagery model on recordings with rest.",
        )
    score = model.score
    levels = (score or {}).get("switch_levels")
    if score and isinstance(levels, list) and len(levels) == len(SENSITIVITIES):
        score = score | {"switch": levels[sensitivity - 1], "switch_sensitivity": sensitivity}
    settings = model.settings | {"switch_sensitivity": sensitivity}
    return replace(model, settings=settings, score=score)


def without_switch(model: Model) -> Model:
    """`model` with LEDs that follow its probabilities, and so light at rest."""
    if not has_switch(model):
        return model
    settings, arrays, score = (
        {name: value for name, value in held.items() if not name.startswith(PREFIX)}
        for held in (model.settings, model.arrays, model.score or {})
    )
    return replace(
        model, settings=settings, arrays=arrays, score=score | {"switch": None} if score else None
    )


class Commander:
    """Gives each decision its command: the switch's or, with none, what the receiver would show."""

    def __init__(self, model: Model) -> None:
        self._classes, self._is_own = model.classes, has_switch(model)
        self._switch = model_switch(model)
        places = range(len(model.classes)) if self._is_own else leds.led_classes(model.classes)
        self._commands = {None: None} | dict(enumerate(model.classes[at] for at in places))
        self._last_s = -math.inf

    def __call__(self, decision: Decision) -> Decision:
        if decision.time_s - self._last_s >= leds.SILENCE_S:
            self._switch.advance(None)
        self._last_s = decision.time_s
        command = self._commands[self._switch.advance(self._intents(decision))]
        return decision if command is None else replace(decision, command=command)

    def _intents(self, decision: Decision) -> list[float] | None:
        if self._is_own:
            return None if decision.intent is None else list(decision.intent.values())
        level = leds.led_level(self._classes, list(decision.probabilities.values()))
        return [round(side, leds.LEVEL_DIGITS) for side in (1 - level, level)]
