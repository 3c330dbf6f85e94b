"""The plan for imagery and P300 files: their pipelines, each scored through the live decoder."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import joblib
import numpy as np

from mindlark.core.arrays import Floats
from mindlark.core.recording import Recording
from mindlark.tasks.imagery import EPOCH_S
from mindlark.training.classifiers.table import CSP_CLASSIFIERS
from mindlark.training.comparison.plan import Entry, Piece, Plan, flag_items
from mindlark.training.folds import make_folds
from mindlark.training.imagery import task as imagery
from mindlark.training.options import TrainingOptions, choose, refuse_states_options
from mindlark.training.p300 import task as p300
from mindlark.training.p300.pipelines import PIPELINES as P300_PIPELINES
from mindlark.training.trial_windows import hop_s

# Long enough to hold several targets, and far longer than the overlap of neighbouring epochs.
_FLASHES_PER_UNIT = 50


def pipelines_plan(task: str, recordings: Sequence[Recording], options: TrainingOptions) -> Plan:
    if options.sensors is not None and flag_items(options.sensors, "--sensors") == ["eeg"]:
        options = replace(options, sensors=None)
    refuse_states_options(options, task)
    flashes = task == "p300"
    variants = _p300_variants(options) if flashes else _imagery_variants(options)
    # Workers may be on other machines, so they get samples and not file names.
    loaded = [
        replace(item, streams=(replace(item.eeg, store=item.eeg.samples),)) for item in recordings
    ]
    prepare = p300.blank_model if flashes else imagery.blank_model
    blank, runs, notes = prepare(loaded, next(iter(variants.values())))
    method, folds = make_folds(runs, blank.window_s if flashes else EPOCH_S[1], hop_s(blank))
    labels = np.array([trial.label for fold in folds for trial in fold.test.trials])
    rows = np.arange(len(labels))
    pieces = [Piece(Entry(name, ("eeg",)), rows, (variant,)) for name, variant in variants.items()]
    prior = Path(options.prior)
    return Plan(
        task=task,
        classes=blank.classes,
        method=method,
        metric="auc" if flashes else "accuracy",
        labels=labels,
        weights=np.ones(len(labels)),
        folds=np.repeat(np.arange(len(folds)), [len(fold.test.trials) for fold in folds]),
        fold_names=[fold.name for fold in folds],
        units=rows // _FLASHES_PER_UNIT if flashes else rows,
        unit=f"stretches of {_FLASHES_PER_UNIT} flashes" if flashes else "trials",
        entries=[piece.entry for piece in pieces],
        work=_held_out_flashes if flashes else _held_out_trials,
        shared=(loaded,),
        digest=joblib.hash((loaded, prior.is_file() and prior.read_bytes()), "sha1"),
        pieces=pieces,
        notes=notes,
    )


def _names(asked: str | None, known: Sequence[str], what: str) -> list[str]:
    if asked is None:
        return list(known)
    return [choose(name, known, what) for name in flag_items(asked, f"--{what}")]


def _p300_variants(options: TrainingOptions) -> dict[str, TrainingOptions]:
    names = _names(options.pipeline, list(P300_PIPELINES), "pipeline")
    return {name: replace(options, pipeline=name) for name in names}


def _imagery_variants(options: TrainingOptions) -> dict[str, TrainingOptions]:
    pipelines = _names(options.pipeline, imagery.PIPELINES, "pipeline")
    variants = {}
    if "riemann" in pipelines:
        variants["riemann"] = replace(options, pipeline="riemann", classifier=None)
    if "csp" in pipelines or options.classifier is not None:
        for name in _names(options.classifier, list(CSP_CLASSIFIERS), "classifier"):
            variants[f"csp_{name}"] = replace(
                options, pipeline="csp", classifier=name, prior="auto"
            )
    return variants


def _held_out_trials(recordings: Sequence[Recording], options: TrainingOptions) -> Floats:
    outcomes = imagery.ImageryTask(recordings, options).held_out()
    return np.array([outcome.probabilities or (np.nan, np.nan) for outcome in outcomes])


def _held_out_flashes(recordings: Sequence[Recording], options: TrainingOptions) -> Floats:
    """The evidence for each class, which ranks as probabilities would but never saturates."""
    _, flashes = p300.P300Task(recordings, options).held_out()
    evidence = np.array([flash.evidence for flash in flashes], dtype=float)
    return np.column_stack([-evidence, evidence])
