"""Scoring windows, with the block as the unit: its overlapping windows are not independent."""

from collections.abc import Sequence

import numpy as np

from mindlark.core import Bools, Floats, Ints
from mindlark.training.score import Score, area_under_roc, verdict, wilson_interval
from mindlark.training.states.data import WindowTable
from mindlark.training.states.folds import WindowFold

_ADVICE = "Check the sensors, make the states more distinct, and record more blocks of each."


def block_shares(blocks: Ints, right: Bools | Floats) -> Floats:
    """The mean of `right` in each block, by ascending block number."""
    _, position, counts = np.unique(blocks, return_inverse=True, return_counts=True)
    return np.asarray(np.bincount(position, weights=right) / counts, dtype=np.float64)


def share_interval(share: float, n_blocks: int) -> tuple[float, float]:
    """Wilson's 95% interval, as if each block were wholly right or wrong.

    No share between 0 and 1 varies more than that, however alike a block's windows are.
    """
    return wilson_interval(share, n_blocks)


def score_windows(
    table: WindowTable, folds: Sequence[WindowFold], probabilities: Sequence[Floats], method: str
) -> Score:
    """`probabilities` holds an array for each fold, shaped (n_test_rows, n_classes)."""
    rows = np.concatenate([fold.test for fold in folds])
    answers = np.vstack(probabilities)
    truth, blocks, guesses = table.labels[rows], table.blocks[rows], answers.argmax(axis=1)
    n_classes = len(table.classes)
    confusion = np.zeros((n_classes, n_classes), dtype=int)
    np.add.at(confusion, (truth, guesses), 1)
    shares = block_shares(blocks, guesses == truth)
    block_labels = truth[np.unique(blocks, return_index=True)[1]]
    votes = np.argmax([block_shares(blocks, column) for column in answers.T], axis=0)
    accuracy = float(shares.mean())
    chance = float(np.bincount(block_labels).max() / len(shares))
    interval = share_interval(accuracy, len(shares))
    auc = area_under_roc(answers[truth == 1, 1], answers[truth == 0, 1]) if n_classes == 2 else None
    by_fold = [
        block_shares(table.blocks[fold.test], answer.argmax(axis=1) == table.labels[fold.test])
        for fold, answer in zip(folds, probabilities, strict=True)
    ]
    return Score(
        accuracy=accuracy,
        auc=auc,
        chance=chance,
        interval=interval,
        trials=len(shares),
        abstained=table.silent_blocks,
        above_chance=interval[0] > chance,
        verdict=verdict(accuracy, interval[0] > chance, n_classes, _ADVICE),
        classes=table.classes,
        confusion=confusion.tolist(),
        method=method,
        folds=[
            {"name": fold.name, "trials": len(held), "accuracy": float(held.mean())}
            for fold, held in zip(folds, by_fold, strict=True)
        ],
        notes=table.notes,
        details={
            "windows": len(rows),
            "window_s": table.window_s,
            "block_accuracy": float(np.mean(votes == block_labels)),
            "sensors": table.sensors,
        },
    )
