"""Fitting a population prior."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mindlark.core import Floats, MindlarkError, Recording
from mindlark.core.channels import channel_key
from mindlark.core.fingerprints import fingerprints
from mindlark.decoding.imagery.recorder_form import store_board
from mindlark.decoding.model import Model
from mindlark.decoding.switch import has_switch, without_switch
from mindlark.dsp import spd
from mindlark.formats.options import read_options
from mindlark.training.imagery import tangent_fit
from mindlark.training.imagery.sides import is_left_and_right, mirror_order, scale_by_symmetry
from mindlark.training.imagery.switch_fit import SwitchTrainer
from mindlark.training.imagery.task import blank_model
from mindlark.training.imagery.windows import Examples, WindowCache, pool
from mindlark.training.options import TrainingOptions
from mindlark.training.runs import Files, Run, load_recordings

_WEIGHT_VARIANCE = 0.02  # scikit-learn's C


def build_prior(
    people: Sequence[Files],
    *,
    events: Mapping[str, str] | str | None = None,
    channels: Sequence[str] | str | None = None,
    rate_hz: float | None = None,
    channel_names: str | Sequence[str] | None = None,
    board: str | None = None,
    rest: Sequence[str] | str | None = None,
) -> Model:
    """A prior from each person's recordings. It is also a model that needs no calibration.

    It has a switch if they hold rest, whose markers `rest` names.
    """
    if len(people) < 2:
        raise MindlarkError(
            "A prior needs recordings of two or more people.", "Give each person's own folder."
        )
    reading = read_options(rate_hz, channel_names, board)
    recordings = [load_recordings(files, reading) for files in people]
    everyone = [recording for own in recordings for recording in own]
    options = TrainingOptions(events=events, channels=channels, rest=rest)
    blank, runs, _ = blank_model(everyone, options)
    blank = tangent_fit.tangent_blank(blank)
    windows = WindowCache()
    centred = {run.recording: tangent_fit.centre_run(blank, run, windows) for run in runs}
    switch = SwitchTrainer(blank, windows)
    others = [[run for run in runs if run.recording not in own] for own in recordings]
    if not (has_switch(blank) and all(map(switch.can_learn, others))):
        blank = without_switch(blank)

    def fit_arrays(used: list[Run]) -> dict[str, Floats]:
        arrays = _fit_arrays(blank, [centred[run.recording] for run in used])
        if has_switch(blank):
            so_far = replace(blank, arrays=blank.arrays | arrays)
            arrays["switch_weights"] = switch.fit_population(so_far, used)
        return arrays

    arrays, *without = map(fit_arrays, [runs, *others])
    arrays |= {f"{name}_without": np.array([part[name] for part in without]) for name in arrays}
    seen = [
        (number, mean)
        for number, own in enumerate(recordings)
        for item in own
        if (mean := centred[item].mean) is not None
    ]
    arrays["run_means"] = np.array([mean for _, mean in seen])
    prior = replace(
        blank,
        settings=blank.settings | {"people": [_prints(own, blank) for own in recordings]},
        arrays=blank.arrays
        | {name: array.astype(np.float32) for name, array in arrays.items()}
        | {"run_people": np.array([number for number, _ in seen])},
    )
    on_board = tangent_fit.tangent_board_blank(blank)
    # With no calibration, the drift has only the first window to start from.
    return store_board(
        prior, replace(on_board, settings=on_board.settings | {"drift_start_weight": 0})
    )


def _fit_arrays(blank: Model, runs: Sequence[tangent_fit.CentredRun]) -> dict[str, Floats]:
    """The recorder cannot learn a reference while it runs, so it gets the population's."""
    means = np.array([run.mean for run in runs if run.mean is not None])
    return {
        "weights": _fit(blank, [run.examples for run in runs]),
        "population_reference": spd.riemannian_mean(means),
    }


def _fit(blank: Model, examples: Sequence[Examples]) -> Floats:
    """For left and right, each trial also stands for its mirror image with the other label."""
    features, labels, _ = pool(examples)
    mirror = mirror_order(blank.channels) if is_left_and_right(blank.classes) else None
    spread = _WEIGHT_VARIANCE**0.5
    scaled = scale_by_symmetry(features, mirror, spread, 0.0)
    return spread * tangent_fit.fit_logistic(scaled, labels, np.zeros(len(labels)), 1.0)


def _prints(recordings: Sequence[Recording], blank: Model) -> str:
    keys = set(map(channel_key, blank.channels))
    return " ".join(
        mark for item in recordings for key, mark in fingerprints(item.eeg).items() if key in keys
    )
