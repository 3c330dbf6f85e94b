"""From a decoder's answers to commands: a class, or nothing. It knows no task.

A model with a switch has thresholds for each command's `intent`. Its decoder gives that, or else
it is a running mean of the probabilities.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from mindlark.core import MindlarkError
from mindlark.decoding.decision import Decision
from mindlark.decoding.model import Model, damaged_model
from mindlark.tasks.sides import plain_names

SENSITIVITIES = (1, 2, 3, 4, 5)
# What imagery's thresholds allow in a long, steady rest. Real rest usually gives fewer.
FALSE_BUDGETS_PER_MINUTE = (1, 3, 7, 8, 10)
DEFAULT_SENSITIVITY = 3
PREFIX = "switch_"  # of its settings and arrays
REST_CLASSES = "switch_rest_classes"  # the setting that lists the classes that are no command
MEMORY_WINDOWS = "switch_memory_windows"  # the setting of a model whose intent is a running mean
# With no switch, a command starts when its probability passes the first, and ends at the second.
PLAIN_ON, PLAIN_OFF = 0.6, 0.55
PLAIN_DIGITS = 5  # a probability is rounded, so that one sent as a float32 gives the same command
SILENCE_S = 1.0  # with no decision for this long, a command ends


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
    """The model's own or, if it has none, the plain rule."""
    if not has_switch(model):
        return Switch(PLAIN_ON, PLAIN_OFF)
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
            "Leave --sensitivity out, or train it again with rest and without --no-switch. "
            "A P300 model never has one.",
        )
    score = model.score
    levels = (score or {}).get("switch_levels")
    if score and isinstance(levels, list) and len(levels) == len(SENSITIVITIES):
        score = score | {"switch": levels[sensitivity - 1], "switch_sensitivity": sensitivity}
    settings = model.settings | {"switch_sensitivity": sensitivity}
    return replace(model, settings=settings, score=score)


def without_switch(model: Model) -> Model:
    """`model` with commands that follow its probabilities, and so come at rest too."""
    if not has_switch(model):
        return model
    settings, arrays, score = (
        {name: value for name, value in held.items() if not name.startswith(PREFIX)}
        for held in (model.settings, model.arrays, model.score or {})
    )
    return replace(
        model, settings=settings, arrays=arrays, score=score | {"switch": None} if score else None
    )


def opposed_classes(classes: Sequence[str]) -> tuple[int, ...]:
    """Those that the plain rule can command: left and right among many, or else the first two."""
    names = plain_names(classes)
    if len(names) > 2 and "left" in names and "right" in names:
        return names.index("left"), names.index("right")
    return (0, 1)[: len(names)]


def command_names(model: Model) -> tuple[str, ...]:
    """The classes that can ever be this model's command. With a switch, `intent` has these."""
    if not has_switch(model):
        return tuple(model.classes[at] for at in opposed_classes(model.classes))
    rest = model.settings.get(REST_CLASSES, [])
    if not isinstance(rest, list) or all(name in rest for name in model.classes):
        raise damaged_model("The model file", f"its setting '{REST_CLASSES}' is wrong")
    return tuple(name for name in model.classes if name not in rest)


def balance(probabilities: Sequence[float], first: int, second: int) -> float:
    """From 0 for the first class to 1 for the second, and one half while any other leads."""
    if len(probabilities) == 2:
        return probabilities[second]
    low, high = probabilities[first], probabilities[second]
    return 0.5 + (high - low) / 2 if max(low, high) == max(probabilities) else 0.5


class RunningIntent:
    """An exponential mean of each command's probability, which starts from nothing."""

    def __init__(self, model: Model) -> None:
        self._step = 1 / model.number(MEMORY_WINDOWS, 1, 255)
        self.commands = command_names(model)
        self._means = dict.fromkeys(map(model.classes.index, self.commands), 0.0)

    def advance(self, probabilities: Sequence[float] | None) -> list[float] | None:
        """A window with no answer has no intents, and counts against every command."""
        for at, mean in self._means.items():
            self._means[at] += self._step * ((probabilities[at] if probabilities else 0) - mean)
        return list(self._means.values()) if probabilities else None

    def forget(self) -> None:
        self._means = dict.fromkeys(self._means, 0.0)

    def added_to(self, decision: Decision) -> Decision:
        means = self.advance(None if decision.label is None else [*decision.probabilities.values()])
        intent = None if means is None else dict(zip(self.commands, means, strict=True))
        return replace(decision, intent=intent)


class CommandStage:
    """Gives each decision its command, by the model's switch or else by the plain rule."""

    def __init__(self, model: Model) -> None:
        self._is_own, self._switch = has_switch(model), model_switch(model)
        self._places = opposed_classes(model.classes)
        self._commands = {None: None} | dict(enumerate(command_names(model)))
        self._running = RunningIntent(model) if MEMORY_WINDOWS in model.settings else None
        self._last_s = -math.inf

    def __call__(self, decision: Decision) -> Decision:
        if decision.time_s - self._last_s >= SILENCE_S:
            self._switch.advance(None)
            if self._running:
                self._running.forget()
        self._last_s = decision.time_s
        if self._running:
            decision = self._running.added_to(decision)
        command = self._commands[self._switch.advance(self._intents(decision))]
        return decision if command is None else replace(decision, command=command)

    def _intents(self, decision: Decision) -> list[float] | None:
        if self._is_own:
            return None if decision.intent is None else list(decision.intent.values())
        shares = list(decision.probabilities.values())
        if len(shares) > 1:
            level = balance(shares, *self._places)
            shares = [1 - level, level]
        return [round(share, PLAIN_DIGITS) for share in shares]
