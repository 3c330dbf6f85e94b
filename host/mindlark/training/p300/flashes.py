"""Labelled epochs, cut by the live decoder's own front end."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mindlark.core import Bools, Floats, Ints
from mindlark.core.chunks import recording_events
from mindlark.decoding.model import Model
from mindlark.decoding.p300.decoder import EpochFrontEnd, epoch_rows
from mindlark.training.runs import Run

_INNER_FOLDS = 5
_BETWEEN_RUNS_S = 60.0


@dataclass(frozen=True, eq=False)
class Flashes:
    """`epochs` is shaped (n_flashes, n_channels, n_times). Each counts `repeats` times in a fit."""

    epochs: Floats
    labels: Ints
    times_s: Floats
    repeats: Ints


def cut_flashes(model: Model, run: Run, repeats: int = 1) -> Flashes:
    """The trials whose epochs are whole and free of faults."""
    front_end = EpochFrontEnd(model, run.recording.infos, run.recording.name)
    cut = {
        epoch.marker.time_s: epoch.samples
        for event in recording_events(run.recording)
        for epoch in front_end.push(event)
        if epoch.samples is not None
    }
    trials = [trial for trial in run.trials if trial.time_s in cut]
    shape = (len(trials), len(model.channels), len(epoch_rows(model)))
    return Flashes(
        np.array([cut[trial.time_s] for trial in trials]).reshape(shape),
        np.array([trial.label for trial in trials], dtype=np.int64),
        np.array([trial.time_s for trial in trials]),
        np.full(len(trials), repeats),
    )


def join_flashes(parts: Sequence[Flashes]) -> Flashes:
    """One run after another, well apart in time."""
    stride_s = max(part.times_s.max(initial=0) for part in parts) + _BETWEEN_RUNS_S
    return Flashes(
        np.concatenate([part.epochs for part in parts]),
        np.concatenate([part.labels for part in parts]),
        np.concatenate([part.times_s + place * stride_s for place, part in enumerate(parts)]),
        np.concatenate([part.repeats for part in parts]),
    )


def inner_splits(times_s: Floats, epoch_s: float) -> Iterator[tuple[Bools, Bools]]:
    """Flashes to fit on, and a contiguous block to hold out with which they share no sample."""
    blocks = np.arange(len(times_s)) * _INNER_FOLDS // len(times_s)
    for block in np.unique(blocks):
        held = blocks == block
        first_s, last_s = times_s[held][[0, -1]]
        yield (times_s < first_s - epoch_s) | (times_s > last_s + epoch_s), held
