"""What a switch's commands were worth, on trials and at rest. docs/using/switch.md defines it."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mindlark.core import Floats, Ints
from mindlark.training.rest import at_rest
from mindlark.training.runs import Run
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


def rest_seconds(replays: Sequence[Replay]) -> float:
    return sum(
        float(at_rest(one.run.rests, one.times_s, SETTLING_S).sum() * one.step_s) for one in replays
    )


def switch_figures(replays: Sequence[Replay]) -> Figures:
    """The five figures, pooled. One with nothing to count is None."""
    delays_s: list[float] = []
    trials = wrong = false_ons = 0
    lit_s = 0.0
    for replay in replays:
        times_s, commands = replay.times_s, replay.commands
        lit = commands != NO_COMMAND
        starts = lit & (np.diff(commands, prepend=NO_COMMAND) != 0)
        resting = at_rest(replay.run.rests, times_s, SETTLING_S)
        lit_s += lit[resting].sum() * replay.step_s
        false_ons += starts[resting].sum()
        for trial in replay.run.trials:
            edges_s = (
                trial.time_s + SPAN_FROM_ONSET_S - 1e-6,
                trial.end_s + SPAN_PAST_END_S + 1e-6,
            )
            span = slice(*times_s.searchsorted(edges_s))
            cued = commands[span] == trial.label
            trials += 1
            if (starts[span] & ~cued).any():
                wrong += 1
            elif cued.any():
                delays_s.append(float(times_s[span][cued.argmax()] - trial.time_s))
    rest_s = rest_seconds(replays)
    return {
        "hits": len(delays_s) / trials if trials else None,
        "wrong": wrong / trials if trials else None,
        "delay_s": statistics.median(delays_s) if delays_s else None,
        "rest_lit": float(lit_s / rest_s) if rest_s else None,
        "false_per_minute": float(60 * false_ons / rest_s) if rest_s else None,
    }


def with_switch_figures(
    score: Score, levels: Sequence[Sequence[Replay]], sensitivity: int
) -> Score:
    """`levels` holds the same runs' replays at each sensitivity, from 1 up."""
    figures = [switch_figures(replays) for replays in levels]
    chosen, rest_s = figures[sensitivity - 1], rest_seconds(levels[0])
    usable, sentence = _judge(chosen)
    notes = score.notes
    if rest_s < _ENOUGH_REST_S:
        notes += (
            f"Only {rest_s:.0f} s of rest could be scored, too little to say how dark the LEDs "
            "stay. A calibration in `mindlark app` records enough.",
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
