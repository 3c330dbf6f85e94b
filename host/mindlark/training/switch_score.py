"""What a switch's commands were worth, on trials and at rest. docs/using/switch.md defines it."""

import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mindlark.core import Advice, Bools, Floats, Ints
from mindlark.decoding.front_end import hop_s
from mindlark.decoding.model import Model
from mindlark.decoding.switch import model_switch, with_sensitivity
from mindlark.training.rest import at_rest
from mindlark.training.runs import Run, Trial
from mindlark.training.score import Score

NO_COMMAND = -1
SPAN_FROM_ONSET_S, SPAN_PAST_END_S = 1.0, 0.5
SETTLING_S = 3.0  # after a trial, before rest counts
_ENOUGH_REST_S = 30.0

Figures = dict[str, float | None]


@dataclass(frozen=True)
class Replay:
    """A held-out run's commands, `step_s` apart: each a class's position, or `NO_COMMAND`."""

    run: Run
    times_s: Floats
    commands: Ints
    step_s: float

    @cached_property
    def starts(self) -> Bools:
        return (self.commands != NO_COMMAND) & (np.diff(self.commands, prepend=NO_COMMAND) != 0)

    @cached_property
    def resting(self) -> Bools:
        return at_rest(self.run.rests, self.times_s, SETTLING_S)

    def outcome(self, trial: Trial) -> tuple[str, float | None]:
        """Whether it is a hit, wrong or missed, and a hit's delay in seconds."""
        first_s, last_s = trial.time_s + SPAN_FROM_ONSET_S, trial.end_s + SPAN_PAST_END_S
        span = slice(*self.times_s.searchsorted([first_s - 1e-6, last_s + 1e-6]))
        cued = self.commands[span] == trial.label
        if (self.starts[span] & ~cued).any():
            return "wrong", None
        if not cued.any():
            return "missed", None
        return "hit", float(self.times_s[span][cued.argmax()] - trial.time_s)


def replay_switch(
    model: Model,
    sensitivity: int,
    run: Run,
    times_s: Floats,
    intents: Iterable[Sequence[float] | None],
) -> Replay:
    """What the model's switch commands. A window with no answer has None for its intents."""
    commands = map(model_switch(with_sensitivity(model, sensitivity)).advance, intents)
    numbers = np.array([NO_COMMAND if one is None else one for one in commands], np.int64)
    return Replay(run, times_s, numbers, hop_s(model))


def rest_seconds(replays: Sequence[Replay]) -> float:
    return sum(float(one.resting.sum() * one.step_s) for one in replays)


def switch_figures(replays: Sequence[Replay]) -> Figures:
    """The five figures, pooled. One with nothing to count is None."""
    outcomes = [one.outcome(trial) for one in replays for trial in one.run.trials]
    delays_s = [delay_s for _, delay_s in outcomes if delay_s is not None]
    rest_s = rest_seconds(replays)
    lit_s = sum((one.commands[one.resting] != NO_COMMAND).sum() * one.step_s for one in replays)
    false_ons = sum(one.starts[one.resting].sum() for one in replays)
    return {
        "hits": len(delays_s) / len(outcomes) if outcomes else None,
        "wrong": statistics.fmean(name == "wrong" for name, _ in outcomes) if outcomes else None,
        "delay_s": statistics.median(delays_s) if delays_s else None,
        "rest_lit": float(lit_s / rest_s) if rest_s else None,
        "false_per_minute": float(60 * false_ons / rest_s) if rest_s else None,
    }


def with_switch_figures(
    score: Score,
    levels: Sequence[Sequence[Replay]],
    sensitivity: int,
    more_rest: str | None = "A calibration in `mindlark app` records enough.",
    judge: Callable[[Figures], tuple[str, str]] | None = None,
) -> Score:
    """`levels` holds the same runs' replays at each sensitivity.

    `more_rest` is advice, or None for a model that has learnt no rest and says so itself. `judge`
    gives yes, partly or no with a sentence, for a task whose figures are held to other limits.
    """
    figures = [switch_figures(replays) for replays in levels]
    chosen, rest_s = figures[sensitivity - 1], rest_seconds(levels[0])
    usable, sentence = (judge or _judge)(chosen)
    notes = score.notes
    if more_rest is None:
        if usable == "yes":
            usable, sentence = "partly", "This person can give commands, but not withhold them."
    elif rest_s < _ENOUGH_REST_S:
        notes += (
            Advice(
                f"Only {rest_s:.0f} s of rest could be scored, too little to say how dark the LEDs "
                "stay. ",
                more_rest,
            ),
        )
    details = {
        "switch_levels": figures,
        "switch_sensitivity": sensitivity,
        "switch_rest_s": rest_s,
        "switch_usable": usable,
    }
    return replace(
        score,
        switch=chosen,
        verdict=f"{score.verdict} {sentence}",
        notes=notes,
        details=score.details | details,
    )


def _judge(figures: Figures) -> tuple[str, str]:
    hits, wrong, rest_lit = (figures[key] or 0.0 for key in ("hits", "wrong", "rest_lit"))
    if hits < 0.4 or hits < 2.5 * wrong:
        return "no", (
            "This person cannot use it as a switch yet: the LED that they ask for comes on too "
            "seldom, or little more often than the other."
        )
    if rest_lit > 0.15:
        return "partly", (
            "This person can switch the LEDs, but they also light too often at rest. "
            "Try a lower sensitivity."
        )
    if hits < 0.7 or wrong > 0.2:
        return "partly", (
            "This person can use it as a switch some of the time, and will often need a second try."
        )
    return "yes", "This person can use it as a switch."
