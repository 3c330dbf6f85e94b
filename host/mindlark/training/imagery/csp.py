"""The classic pipeline: common spatial patterns, log-variance and a classifier.

After Ramoser, Müller-Gerking and Pfurtscheller (2000).
"""

from dataclasses import replace

import numpy as np
from scipy import linalg

from mindlark.core import Bools, Floats, Ints
from mindlark.decoding.imagery.classifiers import log_variances
from mindlark.decoding.imagery.recorder_form import board_blank, unit_filters
from mindlark.decoding.model import Model
from mindlark.decoding.switch import has_switch
from mindlark.dsp import spd
from mindlark.dsp.design import fir_bandpass, three_multiply_bank
from mindlark.dsp.recorder_signal import DECIMATED_RATE_HZ
from mindlark.dsp.shared_filters import vector_weights
from mindlark.training.classifiers.recorder_forms import BoardRecipe, Splits
from mindlark.training.classifiers.table import CSP_CLASSIFIERS
from mindlark.training.imagery.windows import Examples, WindowCache, pool
from mindlark.training.runs import Run, require_trials

PASS_HZ = (7.0, 30.0)
STOP_HZ = (6.0, 32.0)
FILTER_PAIRS = 2
_INNER_FOLDS = 5
_SHRINKAGE = 1e-4
_BOARD_FILTER_ORDER = 4
_NO_DRIFT = {
    "drift_every_windows": 0,
    "drift_lag_steps": 0,
    "drift_start_weight": 1,
    "drift_memory": 1,
}


class CspPipeline:
    """`blank` gives the classes, channels, rate and window."""

    top_hz = STOP_HZ[1]
    prior_switch: Floats | None = None

    def __init__(self, blank: Model, classifier: str) -> None:
        self._recipe = CSP_CLASSIFIERS[classifier]
        settings = {"top_hz": self.top_hz, "classifier": classifier}
        fir = fir_bandpass(PASS_HZ, STOP_HZ, blank.rate_hz)[None]
        self.blank = replace(
            blank,
            kind="log_variance",
            settings=blank.settings | settings,
            arrays=blank.arrays | {"fir": fir},
        )
        self._board_settings = settings | _NO_DRIFT
        self.windows = WindowCache()
        self.notes: list[str] = []

    def fit(self, runs: list[Run]) -> Model:
        return self._fit_blank(self.blank, runs)

    def fit_board(self, model: Model, runs: list[Run]) -> Model:
        """The recorder has no time for the FIR, so everything is fitted again behind biquads."""
        sos = three_multiply_bank([PASS_HZ], _BOARD_FILTER_ORDER, DECIMATED_RATE_HZ)
        board = self._fit_blank(board_blank(model, self._board_settings, {"sos": sos}), runs)
        (filters,) = board.arrays["spatial_filters"]
        arrays = board.arrays | unit_filters(filters) | {"filter_band": np.zeros(len(filters), int)}
        if "weights" in arrays:
            arrays["weights"] = arrays["weights"].ravel()
        if has_switch(model):
            # The switch has to make do with the classifier's filters, seen from the reference.
            vectors = filters @ spd.power(model.arrays["reference"][0], 0.5)
            vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
            sets, bands = model.arrays["switch_weights"], np.zeros(len(filters), np.int64)
            arrays["switch_weights"] = vector_weights(sets, bands, vectors)
        return replace(board, arrays=arrays)

    def _fit_blank(self, blank: Model, runs: list[Run]) -> Model:
        examples = [Examples(run, self.windows(blank, run).trials) for run in runs]
        covariances, labels, trials = pool(examples)
        _, first_rows = np.unique(trials, return_index=True)
        require_trials(blank.classes, labels[first_rows], 2, "with a clean signal to train on")
        c = _best_c(self._recipe, covariances, labels, trials)
        filters, features = _fit_features(covariances, labels, np.ones(len(labels), bool))
        classifier = self._recipe.make(c, _splits_by_class(labels, trials)).fit(features, labels)
        settings, arrays = self._recipe.store(classifier)
        return replace(
            blank,
            settings=blank.settings | settings | {"c": c},
            arrays=blank.arrays | arrays | {"spatial_filters": filters},
        )


def common_spatial_patterns(covariances: Floats, labels: Ints, pairs: int) -> Floats:
    """Filters, as rows, whose variance differs most between two classes: `pairs` each way."""
    first, second = (
        spd.shrink(covariances[labels == label].mean(axis=0), _SHRINKAGE) for label in (0, 1)
    )
    _, vectors = linalg.eigh(first, first + second)
    return vectors.T if len(vectors) <= 2 * pairs else vectors.T[np.r_[:pairs, -pairs:0]]


def _fit_features(covariances: Floats, labels: Ints, seen: Bools) -> tuple[Floats, Floats]:
    """Filters fitted to the rows that are `seen`, and every row's features."""
    filters = common_spatial_patterns(covariances[seen, 0], labels[seen], FILTER_PAIRS)[None]
    return filters, log_variances(covariances, filters)[:, 0]


def _splits_by_class(labels: Ints, trials: Ints) -> Splits:
    """Blocks of whole trials, cut within each class so that no block takes all of one."""
    block_of = np.zeros(len(labels), dtype=np.int64)
    for label in (0, 1):
        own, rank = np.unique(trials[labels == label], return_inverse=True)
        block_of[labels == label] = rank * _INNER_FOLDS // len(own)
    return [
        (np.flatnonzero(block_of != block), np.flatnonzero(block_of == block))
        for block in np.unique(block_of)
    ]


def _best_c(recipe: BoardRecipe, covariances: Floats, labels: Ints, trials: Ints) -> float:
    """By log loss over contiguous blocks of whole trials, with the filters refitted in each."""
    if len(recipe.c_choices) == 1:
        return recipe.c_choices[0]
    block_of = trials * _INNER_FOLDS // (trials.max() + 1)
    losses = np.zeros(len(recipe.c_choices))
    for block in np.unique(block_of):
        held = block_of == block
        if len(np.unique(labels[~held])) < 2:
            continue
        _, features = _fit_features(covariances, labels, ~held)
        splits = _splits_by_class(labels[~held], trials[~held])
        for position, c in enumerate(recipe.c_choices):
            classifier = recipe.make(c, splits).fit(features[~held], labels[~held])
            of_truth = np.choose(labels[held], classifier.predict_proba(features[held]).T)
            losses[position] -= np.log(np.maximum(of_truth, np.finfo(float).eps)).sum()
    return recipe.c_choices[int(losses.argmin())]
