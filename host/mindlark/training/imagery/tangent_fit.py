"""The `riemann` recipe: its features, and logistic regression around given weights."""

from dataclasses import dataclass, replace

import numpy as np

from mindlark.core import Floats, Ints
from mindlark.decoding.imagery.recorder_form import board_blank
from mindlark.decoding.model import Model
from mindlark.dsp import spd
from mindlark.dsp.design import butterworth_bank, three_multiply_bank
from mindlark.dsp.recorder_signal import DECIMATED_RATE_HZ
from mindlark.training.imagery.windows import SHRINKAGE, Examples, RunWindows, WindowCache
from mindlark.training.runs import Run

BANDS_HZ = ((8.0, 12.0), (12.0, 16.0), (16.0, 22.0), (22.0, 30.0))
TOP_HZ = BANDS_HZ[-1][1]
_FILTER_ORDER = 4
_BOARD_FILTER_ORDER = 3  # with 2, strong 50 Hz mains shows in the top band
_TAPER = (1.0, 0.3)  # oldest to newest: the rhythms drop most at the start of a thought
_NEWTON_STEPS, _NEWTON_TOLERANCE = 100, 1e-9
_SETTINGS = {
    "top_hz": TOP_HZ,
    "bands_hz": BANDS_HZ,
    "shrinkage": SHRINKAGE,
    "intercept": 0.0,
    "reference_every_windows": 10,
    "reference_lag_steps": 3,
    "reference_start_weight": 10,
    "reference_memory": 40,
}


def tangent_blank(blank: Model) -> Model:
    """`blank` with the recipe's filters and settings."""
    sos = butterworth_bank(BANDS_HZ, _FILTER_ORDER, blank.rate_hz)
    arrays = {"sos": sos, "taper": np.array(_TAPER)}
    return replace(
        blank, kind="tangent", settings=blank.settings | _SETTINGS, arrays=blank.arrays | arrays
    )


def tangent_board_blank(blank: Model) -> Model:
    """The recorder's form of a `tangent_blank`: each feature drifts as the reference would."""
    settings = {"top_hz": TOP_HZ, "classifier": "logistic", "intercept": 0.0} | {
        f"drift_{name}": blank.settings[f"reference_{name}"]
        for name in ("every_windows", "lag_steps", "start_weight", "memory")
    }
    sos = three_multiply_bank(BANDS_HZ, _BOARD_FILTER_ORDER, DECIMATED_RATE_HZ)
    return board_blank(blank, settings, {"sos": sos})


@dataclass(frozen=True)
class CentredRun:
    """A run's trials in the tangent space at its own mean, which is None if it had no window."""

    examples: Examples
    mean: Floats | None


def centre_run(blank: Model, run: Run, windows: WindowCache | None = None) -> CentredRun:
    kept, shrinkage = (windows or RunWindows)(blank, run), blank.number("shrinkage")
    if not len(kept.sampled):
        return CentredRun(Examples(run, []), None)
    whitener = spd.power(kept.mean, -0.5)
    rows = [(n, spd.log_map(spd.shrink(seen, shrinkage), whitener)) for n, seen in kept.trials]
    return CentredRun(Examples(run, rows), kept.mean)


def solve_ridge(rows: Floats, ridge: float, targets: Floats) -> Floats:
    """(rows.T @ rows + ridge * I) ** -1 @ targets, by way of the smaller of the two squares."""
    count, size = rows.shape
    if size <= count:
        return np.linalg.solve(rows.T @ rows + ridge * np.eye(size), targets).astype(np.float64)
    through_rows = np.linalg.solve(rows @ rows.T + ridge * np.eye(count), rows @ targets)
    return (targets - rows.T @ through_rows) / ridge


def fit_logistic(features: Floats, labels: Ints, offsets: Floats, row_weight: float) -> Floats:
    """Weights, shaped like one example, under a unit Gaussian prior and with fixed offsets.

    By Newton's method: importing SciPy's optimisers takes longer than all the fits of a training.
    """
    signs = 2.0 * labels - 1
    rows = features.reshape(len(features), -1) * signs[:, None]

    def loss(weights: Floats) -> float:
        margins = rows @ weights + signs * offsets
        return float(weights @ weights / 2 + row_weight * np.logaddexp(0, -margins).sum())

    weights: Floats = np.zeros(rows.shape[1])
    for _ in range(_NEWTON_STEPS):
        errors = 0.5 - 0.5 * np.tanh((rows @ weights + signs * offsets) / 2)
        gradient = weights - row_weight * errors @ rows
        step = solve_ridge(rows * np.sqrt(row_weight * errors * (1 - errors))[:, None], 1, gradient)
        if gradient @ step < _NEWTON_TOLERANCE:
            return (weights - step).reshape(features.shape[1:])
        while loss(weights - step) > loss(weights):
            step /= 2
        weights = weights - step
    return weights.reshape(features.shape[1:])
