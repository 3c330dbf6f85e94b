"""The default pipeline: a filter-bank tangent space, refitted from a population prior."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from mindlark.core import Floats, MindlarkError, Recording
from mindlark.decoding.imagery.classifiers import BoardFeatures
from mindlark.decoding.imagery.intent import switch_weights
from mindlark.decoding.imagery.priors import (
    SeveralKnownPeopleError,
    load_prior,
    montage_holding,
    narrow,
)
from mindlark.decoding.imagery.recorder_form import reduce_tangent
from mindlark.decoding.model import Model
from mindlark.decoding.switch import has_switch
from mindlark.dsp import spd
from mindlark.training.imagery import tangent_fit
from mindlark.training.imagery.sides import (
    class_order,
    is_left_and_right,
    mirror_order,
    scale_by_symmetry,
)
from mindlark.training.imagery.windows import WindowCache, pool
from mindlark.training.runs import Run, require_trials

# How far one person's weights may stray from the prior's, as standard deviations. Left and right
# are mirror images, so what mirroring leaves alone gets less room.
_SPREAD_OPPOSITE = 1.0
_SPREAD_ALIKE = 0.55


class RiemannPipeline:
    """`blank` gives the classes, channels, rate and window."""

    top_hz = tangent_fit.TOP_HZ

    def __init__(self, blank: Model, prior: str | Path, recordings: Sequence[Recording]) -> None:
        self.blank = tangent_fit.tangent_blank(blank)
        self.windows = WindowCache()
        self._centred = cache(partial(tangent_fit.centre_run, self.blank, windows=self.windows))
        self.notes: list[str] = []
        n_channels = len(blank.channels)
        self._centre = np.zeros((len(tangent_fit.BANDS_HZ), n_channels, n_channels))
        self.prior_switch: Floats | None = None
        self._mirror: list[int] | None = None
        self._prior_name = self._choose_prior(prior)
        if self._prior_name is not None:
            try:
                self._adopt(narrow(load_prior(self._prior_name, recordings), blank.channels))
            except SeveralKnownPeopleError as error:
                if prior != "auto":
                    raise
                self._prior_name = None
                self.notes.append(f"{error.cause} Training starts from nothing.")

    def fit(self, runs: list[Run]) -> Model:
        centred = [self._centred(run) for run in runs]
        features, labels, trials = pool([run.examples for run in centred])
        require_trials(self.blank.classes, labels, 2, "with a clean signal to train on")
        spread = partial(
            scale_by_symmetry,
            mirror=self._mirror,
            opposite=_SPREAD_OPPOSITE,
            alike=_SPREAD_ALIKE,
        )
        offsets = np.tensordot(features, self._centre, axes=3)
        # A trial counts once, however many windows it gave.
        row_weight = len(np.unique(trials)) / len(trials)
        change = tangent_fit.fit_logistic(spread(features), labels, offsets, row_weight)
        means = np.array([run.mean for run in centred if run.mean is not None])
        fitted = {"weights": self._centre + spread(change), "reference": spd.riemannian_mean(means)}
        return replace(
            self.blank,
            settings=self.blank.settings
            | {"prior": self._prior_name and Path(self._prior_name).name},
            arrays=self.blank.arrays | fitted,
        )

    def fit_board(self, model: Model, runs: list[Run]) -> Model:
        """`model`, fitted on `runs`, as spatial filters whose drift starts at those runs' mean."""
        board = reduce_tangent(model, tangent_fit.tangent_board_blank(model))
        sampled = [self.windows(board, run).sampled for run in runs]
        start = BoardFeatures(board)(np.concatenate([*filter(len, sampled)])).mean(axis=0)
        return replace(board, arrays=board.arrays | {"drift_start": start})

    def _choose_prior(self, prior: str | Path) -> str | None:
        if prior != "auto":
            return None if prior == "none" else str(prior)
        montage = montage_holding(self.blank.channels)
        if montage is None:
            self.notes.append("No prior covers these channels, so training starts from nothing.")
        elif not is_left_and_right(self.blank.classes):
            self.notes.append("The prior is not used: it needs classes named left and right.")
            return None
        return montage

    def _adopt(self, prior: Model) -> None:
        if "people" not in prior.settings:
            raise MindlarkError(
                f"{self._prior_name} is a trained model, not a prior. It may have seen these "
                "recordings, which would make the score too good.",
                "Build a prior with `mindlark prior`, or leave --prior out.",
            )
        order = class_order(self.blank.classes, prior.classes)
        if order is None or prior.kind != "tangent":
            raise MindlarkError(
                f"{self._prior_name} is not a prior for {' and '.join(self.blank.classes)}.",
                "Build one with `mindlark prior` on the same classes, or add --prior none.",
            )
        self._centre = order * prior.array("weights", *self._centre.shape)
        if has_switch(prior):
            effort, side = switch_weights(prior)
            self.prior_switch = np.array([effort, order * side])
        if is_left_and_right(prior.classes):
            self._mirror = mirror_order(self.blank.channels)
        if "left_out" in prior.settings:
            self.notes.append(
                "This EEG matches one of the people behind the prior, so the prior refitted "
                "without them is used."
            )
