"""Markers to labelled stretches of time, and the windows that are taken from each."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from mindlark.core import MindlarkError
from mindlark.dsp.hops import HOPS_PER_S
from mindlark.training.options import listed
from mindlark.training.runs import Run, Trial

_STEPS_PER_WINDOW = 4  # closer windows are near copies: they cost time and add little


@dataclass(frozen=True)
class Block:
    """A block or trial. `hops` are the ends of its windows, in tenths of a second."""

    label: int
    hops: tuple[int, ...]
    start_s: float = 0.0
    stop_s: float = 0.0


def parse_epoch(epoch: Sequence[float] | str) -> tuple[float, float]:
    try:
        start_s, end_s = map(float, listed(epoch) if isinstance(epoch, str) else epoch)
    except ValueError:
        start_s = end_s = math.nan
    if not -math.inf < start_s < end_s < math.inf:
        raise MindlarkError(
            f"Cannot understand --epoch {epoch}.",
            "Give a start and a later end, in seconds after the marker: --epoch 0,2.",
        )
    return start_s, end_s


def find_blocks(run: Run, window_s: float, epoch_s: tuple[float, float] | None) -> list[Block]:
    if epoch_s is not None:
        return [_trial(trial, epoch_s, window_s) for trial in run.trials]
    end_s = run.recording.duration_s
    marks_s = [*sorted(marker.time_s for marker in run.recording.markers), math.inf]
    cues_s = [*(trial.time_s for trial in run.trials), math.inf]
    spans: list[tuple[int, float, float]] = []
    for trial in run.trials:
        start_s = trial.time_s
        if trial.duration_s > 0:
            stop_s = min(start_s + trial.duration_s, cues_s[bisect_right(cues_s, start_s)], end_s)
        else:
            stop_s = min(marks_s[bisect_right(marks_s, start_s)], end_s)
        # A state that is marked again while it lasts is still one block.
        if spans and spans[-1][0] == trial.label and start_s < spans[-1][2] + 1 / HOPS_PER_S:
            start_s = spans.pop()[1]
        spans.append((trial.label, start_s, stop_s))
    return [
        Block(
            label,
            _hops(
                math.ceil(round((max(start_s, 0) + window_s) * HOPS_PER_S, 3)),
                math.floor(round(stop_s * HOPS_PER_S, 3)),
                window_s,
            ),
            start_s,
            stop_s,
        )
        for label, start_s, stop_s in spans
    ]


def _trial(trial: Trial, epoch_s: tuple[float, float], window_s: float) -> Block:
    """The epoch moves to the nearest decision, so that each trial has as many windows."""
    last = round((trial.time_s + epoch_s[1]) * HOPS_PER_S)
    spare = math.floor(round((epoch_s[1] - epoch_s[0] - window_s) * HOPS_PER_S, 3))
    stop_s = trial.time_s + max(trial.duration_s, epoch_s[1])
    return Block(trial.label, _hops(last - spare, last, window_s), trial.time_s, stop_s)


def _hops(first: int, last: int, window_s: float) -> tuple[int, ...]:
    """Evenly spaced and centred, so that neither end of a block is favoured."""
    step = max(1, round(window_s * HOPS_PER_S / _STEPS_PER_WINDOW))
    return tuple(range(first + (last - first) % step // 2, last + 1, step))
