"""The plan for the states task: classifiers by sensor sets, on one table of windows."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import joblib
import numpy as np
from numpy.typing import NDArray

from mindlark.core import Floats, Ints, MindlarkError, Recording
from mindlark.core.extras import import_extra
from mindlark.tasks.descriptions import STATES
from mindlark.training.classifiers.fit import fit_classifier
from mindlark.training.classifiers.table import CLASSIFIERS
from mindlark.training.comparison.plan import Entry, Piece, Plan
from mindlark.training.networks.fit import NETWORKS, NetworkShape, fit_network
from mindlark.training.networks.inputs import inputs_at
from mindlark.training.options import TrainingOptions, choose, flag_items
from mindlark.training.states.data import WindowTable, build_table
from mindlark.training.states.folds import split_windows
from mindlark.training.states.task import PIPELINE, refuse_prior

DEFAULT_CLASSIFIERS = ("knn", "tree", "adaboost", "forest", "boosting", "svm", "mlp")

Sweep = str | Sequence[int] | None
Learner = str | NetworkShape


def states_plan(
    recordings: Sequence[Recording], options: TrainingOptions, depths: Sweep, widths: Sweep
) -> Plan:
    refuse_prior(options)
    learners = _learners(options, depths, widths)
    networks = {item.pipeline for item in learners.values() if isinstance(item, NetworkShape)}
    if networks:
        import_extra("torch", "cnn", "Training a neural network")  # before the long work
    asked = [] if options.sensors is None else flag_items(options.sensors, "--sensors")
    asked_sets = [flag_items(item.split("+"), "--sensors") for item in asked]
    sensors = list(dict.fromkeys(itertools.chain(*asked_sets))) or None
    table = build_table(recordings, replace(options, sensors=sensors, pipeline=None))
    sets = _sensor_sets(table.sensors, asked_sets)
    if networks and ("eeg",) not in sets:
        raise MindlarkError(
            "The networks read EEG alone, which is not among the sensor sets.",
            "Add eeg to --sensors, or leave cnn and eegnet out.",
        )
    method, folds = split_windows(table, options.folds)
    inputs = dict(table.features) | {
        kind: _network_inputs(kind, recordings, table) for kind in sorted(networks)
    }
    held = np.concatenate([fold.test for fold in folds])
    fold_of = np.repeat(np.arange(len(folds)), [len(fold.test) for fold in folds])
    entries, pieces = [], []
    for (name, learner), sensor_set in itertools.product(learners.items(), sets):
        if isinstance(learner, str) or sensor_set == ("eeg",):
            entries.append(Entry(name, sensor_set))
            keys = sensor_set if isinstance(learner, str) else (learner.pipeline,)
            pieces += [
                Piece(
                    entries[-1],
                    np.flatnonzero(fold_of == position),
                    (learner, keys, fold.train, fold.test, options.grid, options.seed),
                )
                for position, fold in enumerate(folds)
            ]
    shared = (inputs, table.labels, table.blocks, len(table.classes))
    by_person = (options.folds or "").strip().lower() == "person"
    blocks = table.blocks[held]
    return Plan(
        task=STATES.name,
        classes=table.classes,
        method=method,
        labels=table.labels[held],
        weights=1 / np.bincount(blocks)[blocks],
        folds=fold_of,
        fold_names=[fold.name for fold in folds],
        units=table.people[held] if by_person else blocks,
        unit="people" if by_person else "trials or blocks",
        entries=entries,
        work=_fit_and_guess,
        shared=shared,
        digest=joblib.hash(shared, "sha1"),
        pieces=pieces,
        notes=list(table.notes),
    )


def _fit_and_guess(
    inputs: Mapping[str, NDArray[Any]],
    labels: Ints,
    blocks: Ints,
    n_classes: int,
    learner: Learner,
    keys: tuple[str, ...],
    train: Ints,
    test: Ints,
    grid: bool,
    seed: int,
) -> Floats:
    known, unseen = (np.hstack([inputs[key][rows] for key in keys]) for rows in (train, test))
    if isinstance(learner, NetworkShape):
        return fit_network(learner, known, labels[train], n_classes, seed).predict_proba(unseen)
    fitted = fit_classifier(learner, known, labels[train], blocks[train], grid, n_classes=n_classes)
    return fitted.predict_proba(unseen)


def _learners(options: TrainingOptions, depths: Sweep, widths: Sweep) -> dict[str, Learner]:
    sweeping = depths is not None or widths is not None
    names = [] if options.classifier is None else flag_items(options.classifier, "--classifier")
    pipelines = [] if options.pipeline is None else flag_items(options.pipeline, "--pipeline")
    if PIPELINE in pipelines:
        names = names or list(DEFAULT_CLASSIFIERS)
    names += [name for name in pipelines if name != PIPELINE]
    learners: dict[str, Learner] = {}
    for name in [*names, *["cnn"] * sweeping] or DEFAULT_CLASSIFIERS:
        choose(name, [*CLASSIFIERS, *NETWORKS], "classifier")
        if name == "cnn":
            usual = NetworkShape("cnn")
            for blocks, dense in itertools.product(
                _counts(depths, "--depths", options.blocks, usual.blocks),
                _counts(widths, "--widths", options.dense, usual.dense),
            ):
                learners[f"cnn_{blocks}x{dense}"] = NetworkShape("cnn", blocks, dense)
        else:
            learners[name] = NetworkShape(name) if name in NETWORKS else name
    return learners


def _counts(sweep: Sweep, flag: str, single: int | None, usual: int) -> list[int]:
    if sweep is None:
        return [usual if single is None else single]
    items = flag_items(sweep, flag)
    if not all(item.isdecimal() for item in items):
        raise MindlarkError(
            f"Cannot understand {flag} {','.join(items)}.",
            "Give whole numbers, as in --depths 1,2,3 --widths 100,800.",
        )
    return [int(item) for item in items]


def _sensor_sets(present: tuple[str, ...], asked: list[list[str]]) -> list[tuple[str, ...]]:
    """Every combination, unless a + spells the sets out."""
    if any(len(item) > 1 for item in asked):
        sets = (tuple(sensor for sensor in present if sensor in item) for item in asked)
        return list(dict.fromkeys(filter(None, sets)))
    sizes = range(1, len(present) + 1)
    return [item for size in sizes for item in itertools.combinations(present, size)]


def _network_inputs(kind: str, recordings: Sequence[Recording], table: WindowTable) -> NDArray[Any]:
    channels = table.parts[0].channels  # EEG comes first
    return inputs_at(kind, recordings, table.files, table.end_s, table.window_s, channels)
