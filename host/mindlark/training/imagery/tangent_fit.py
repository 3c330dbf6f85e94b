"""The `riemann` recipe: its features, and logistic regression around given weights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from mindlark.core import Floats, Ints
from mindlark.core.electrodes import mirrored
from mindlark.decoding.imagery.recorder_form import board_blank
from mindlark.decoding.model import Model
from mindlark.dsp import spd
from mindlark.dsp.design import butterworth_bank, three_multiply_bank
from mindlark.dsp.recorder_signal import DECIMATED_RATE_HZ
from mindlark.training.imagery.windows import Examples, RunWindows, WindowCache
from mindlark.training.runs import Run

BANDS_HZ = ((8.0, 12.0), (12.0, 16.0), (16.0, 22.0), (22.0, 30.0))
TOP_HZ = BANDS_HZ[-1][1]
_FILTER_ORDER = 4
_BOARD_FILTER_ORDER = 3  # with 2, strong 50 Hz mains shows in the top band
_TAPER = (1.0, 0.3)  # oldest to newest: the rhythms drop most at the start of a thought
_SETTINGS = {
    "top_hz": TOP_HZ,
    "bands_hz": BANDS_HZ,
    "shrinkage": 1e-3,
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
    return replace(blank, kind="tangent", settings=dict(_SETTINGS), arrays=arrays)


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
    mean = spd.riemannian_mean(spd.shrink(kept.sampled, shrinkage))
    whitener = spd.power(mean, -0.5)
    rows = [(n, spd.log_map(spd.shrink(seen, shrinkage), whitener)) for n, seen in kept.trials]
    return CentredRun(Examples(run, rows), mean)


def mirror_order(channels: Sequence[str]) -> list[int] | None:
    """Each channel's twin on the other side of the head, or None if one has no twin."""
    twins = [mirrored(name) for name in channels]
    if set(twins) != set(channels) or twins == list(channels):
        return None
    return [channels.index(twin) for twin in twins]


def scale_by_symmetry(
    matrices: Floats, mirror: list[int] | None, opposite: float, alike: float
) -> Floats:
    """Scale the part that mirroring negates by `opposite`, and the part it keeps by `alike`."""
    if mirror is None:
        return opposite * matrices
    flipped = matrices[..., mirror, :][..., mirror]
    return (opposite * (matrices - flipped) + alike * (matrices + flipped)) / 2


def fit_logistic(features: Floats, labels: Ints, offsets: Floats, row_weight: float) -> Floats:
    """Weights, shaped like one example, under a unit Gaussian prior and with fixed offsets."""
    signs = 2.0 * labels - 1
    rows = features.reshape(len(features), -1) * signs[:, None]

    def loss_and_gradient(weights: Floats) -> tuple[float, Floats]:
        margins = rows @ weights + signs * offsets
        loss = weights @ weights / 2 + row_weight * np.logaddexp(0, -margins).sum()
        return loss, weights - row_weight * special.expit(-margins) @ rows

    start = np.zeros(rows.shape[1])
    best = optimize.minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B", tol=1e-12)
    return best.x.reshape(features.shape[1:])
