"""Showing and scoring the LEDs while the simulated person follows cues."""

from collections.abc import Callable, Iterable

import numpy as np
from rich.text import Text

from mindlark.cli.live_line import leds_text, live_line
from mindlark.core import Recording
from mindlark.decoding.decision import Decision
from mindlark.dsp.hops import HOPS_PER_S
from mindlark.tasks.imagery import HOLD_S, REST
from mindlark.training.clench.replays import ClenchReplay, span_s, with_rests
from mindlark.training.runs import Trial, label_runs
from mindlark.training.switch_score import NO_COMMAND, Figures, Replay, switch_figures
from mindlark.virtual.receiver import Leds

_STEP_S = 1 / HOPS_PER_S
_WINDOWS_A_CELL = 5
_CLENCH_TAIL_S = 0.65
_SYMBOLS = {NO_COMMAND: (".", "dim"), 0: ("L", "bold red"), 1: ("R", "bold green")}


def watch_leds(
    states: Iterable[tuple[Decision, Leds]],
    live: Recording,
    say: Callable[[str], None],
    quiet: bool,
    doing: str = "imagines",
) -> Figures:
    """A line for each trial and the rest after it, with the LEDs of every half second."""
    classes, (run,) = label_runs([live], None, [REST])
    waiting = list(run.trials)
    times_s: list[float] = []
    lit: list[int] = []
    with live_line(quiet) as line:
        for decision, leds in states:
            times_s.append(decision.time_s)
            lit.append(0 if leds.left else 1 if leds.right else NO_COMMAND)
            is_under_way = decision.time_s < waiting[0].end_s + HOLD_S - _STEP_S / 2
            if is_under_way and quiet:
                continue
            replay = Replay(run, np.array(times_s), np.array(lit), _STEP_S)
            text = _trial_text(replay, waiting[0], f"{doing} {classes[waiting[0].label]:<6}")
            if is_under_way:
                line.update(text + Text("  ") + leds_text(*leds))
                continue
            text += Text(f"  {_verdict(replay, waiting.pop(0))}")
            if quiet:
                say(text.plain)
            else:
                line.console.print(text)
            if not waiting:
                break
    return switch_figures([Replay(run, np.array(times_s), np.array(lit), _STEP_S)])


def watch_clenches(
    states: Iterable[tuple[Decision, Leds]], live: Recording, say: Callable[[str], None]
) -> Figures:
    """A line for each clench, with the left LED of every tenth of a second from its cue."""
    run = with_rests(label_runs([live], None, [REST], fewest_classes=1)[1][0], marked=True)
    waiting = list(run.trials)
    times_s: list[float] = []
    lit: list[int] = []
    for decision, leds in states:
        times_s.append(decision.time_s)
        lit.append(0 if leds.left else NO_COMMAND)
        replay = ClenchReplay(run, np.array(times_s), np.array(lit), _STEP_S)
        if waiting and decision.time_s > span_s(waiting[0])[1] + _CLENCH_TAIL_S:
            trial = waiting.pop(0)
            cells = (_SYMBOLS[one][0] for one in replay.commands[replay.times_s > trial.time_s])
            say(f"   clenches  {''.join(cells)}  {replay.outcome(trial)[0]}")
        if decision.time_s >= run.rests[-1].stop_s:
            break
    return switch_figures([replay])


def _trial_text(replay: Replay, trial: Trial, title: str) -> Text:
    text = Text(f"   {title}")
    for start_s, before in ((trial.time_s, ""), (trial.end_s, "  rests ")):
        first, stop = replay.times_s.searchsorted([start_s + 1e-6, start_s + HOLD_S + 1e-6])
        if first < stop:
            text.append(before)
        for at in range(first, stop, _WINDOWS_A_CELL):
            text.append(*_SYMBOLS[int(replay.commands[at : at + _WINDOWS_A_CELL].max())])
    return text


def _verdict(replay: Replay, trial: Trial) -> str:
    counted = replay.commands[replay.resting & (replay.times_s > trial.end_s)]
    lit_s = (counted != NO_COMMAND).sum() * _STEP_S
    return f"{replay.outcome(trial)[0]}, then {f'lit for {lit_s:.1f} s' if lit_s else 'dark'}"
