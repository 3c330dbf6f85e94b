"""The switch of a states model, and its figures on the folds of the accuracy."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from mindlark.core import Floats, Recording
from mindlark.decoding.model import Model
from mindlark.decoding.states.rest import model_notes, with_switch
from mindlark.decoding.switch import (
    SENSITIVITIES,
    RunningIntent,
    command_names,
    has_switch,
    sensitivity_of,
    with_sensitivity,
    without_switch,
)
from mindlark.training.options import TrainingOptions
from mindlark.training.rest import rests_between
from mindlark.training.runs import Run, Trial
from mindlark.training.score import Score
from mindlark.training.states.data import WindowTable
from mindlark.training.states.folds import WindowFold
from mindlark.training.switch_score import Replay, replay_switch, with_switch_figures

# From a fold's position and a recording, to the time of every decision in it and the
# probabilities of that fold's classifier, (n_decisions, n_classes), with NaN where it abstains.
Answers = Callable[[int, Recording], tuple[Floats, Floats]]
_MORE_REST = "Record longer blocks of rest: the first 3 s after a command are not scored."


def switched(blank: Model, table: WindowTable, options: TrainingOptions) -> Model:
    """`blank` with the switch that the options ask for, if any class can be a command."""
    model = without_switch(blank)  # an adapted network starts with its base's
    if options.switch and len(table.rest_classes) < len(table.classes):
        model = with_switch(model, table.rest_classes)
    return model if options.sensitivity is None else with_sensitivity(model, options.sensitivity)


def score_switch(
    score: Score, blank: Model, table: WindowTable, folds: Sequence[WindowFold], answers: Answers
) -> Score:
    score = replace(score, notes=(*score.notes, *model_notes(blank)))
    if not has_switch(blank):
        return score
    levels = list(zip(*held_out_replays(blank, table, folds, answers), strict=True))
    more_rest = _MORE_REST if table.rest_classes else None
    return with_switch_figures(score, levels, sensitivity_of(blank), more_rest)


def held_out_replays(
    blank: Model, table: WindowTable, folds: Sequence[WindowFold], answers: Answers
) -> Iterator[list[Replay]]:
    """Each file of each fold at every sensitivity: played whole, with its held-out blocks cued."""
    for position, fold in enumerate(folds):
        for run in _held_out_runs(table, fold, command_names(blank)):
            times_s, probabilities = answers(position, run.recording)
            advance = RunningIntent(blank).advance
            intents = [advance(None if np.isnan(row[0]) else row) for row in probabilities.tolist()]
            step_s = float(times_s[-1] - times_s[-2]) if len(times_s) > 1 else 0.0
            yield [
                replace(replay_switch(blank, level, run, times_s, intents), step_s=step_s)
                for level in SENSITIVITIES
            ]


def _held_out_runs(table: WindowTable, fold: WindowFold, commands: Sequence[str]) -> Iterator[Run]:
    """A block with no usable window goes with its nearest neighbour, so that it is a miss."""
    files = np.array([file for file, _ in table.cued])
    usable, tested = np.unique(table.blocks), set(table.blocks[fold.test])
    for file, recording in enumerate(table.recordings):
        numbers = np.flatnonzero(files == file)
        near = usable[files[usable] == file] if file in table.files else usable
        efforts, trials, rests = [], [], []
        for number in numbers:
            block = table.cued[number][1]
            name, is_held = table.classes[block.label], near[abs(near - number).argmin()] in tested
            if name in commands:
                efforts.append((block.start_s, block.stop_s))
                trial = Trial(block.start_s, commands.index(name), block.stop_s - block.start_s)
                trials += [trial] * is_held
            elif is_held:
                rests.append((block.start_s, block.stop_s))
        if trials or rests:
            parts = (part for rest in rests for part in rests_between(efforts, *rest))
            yield Run(recording, tuple(trials), tuple(parts))
