"""Splitting a table of windows so that no block, and no sample, is on both sides."""

from dataclasses import dataclass

import numpy as np

from mindlark.core import Bools, Ints, MindlarkError
from mindlark.training.folds import CONTIGUOUS_FOLDS
from mindlark.training.options import choose
from mindlark.training.score import CannotScoreError
from mindlark.training.states.data import WindowTable

FOLD_UNITS = ("run", "block", "person")
_ROUNDING_S = 1e-6


@dataclass(frozen=True, eq=False)
class WindowFold:
    """`train` and `test` are rows of the table."""

    name: str
    train: Ints
    test: Ints


def split_windows(table: WindowTable, by: str | None = None) -> tuple[str, list[WindowFold]]:
    """The method in words, and the folds: by run unless there is only one."""
    default = "run" if len(set(table.files)) > 1 else "block"
    by = choose(by or default, FOLD_UNITS, "kind of folds")
    if by == "block":
        groups = _block_groups(table)
        names = tuple(f"fold {number + 1}" for number in range(groups.max() + 1))
        method = f"{len(names)} folds of whole blocks"
    elif by == "run":
        groups, names, method = table.files, table.file_names, "leave one file out"
    else:
        groups, names, method = table.people, table.person_names, "leave one person out"
    if len(set(groups)) < 2:
        how = " Give each person a folder, or file names such as S01_run1." * (by == "person")
        raise MindlarkError(
            f"Folds by {by} need more than one {by}.", f"Add files, or use --folds block.{how}"
        )
    folds = [_fold(table, names[group], groups == group) for group in np.unique(groups)]
    for fold in folds:
        if missing := set(table.labels) - set(table.labels[fold.train]):
            raise CannotScoreError(
                f"Holding out {fold.name} leaves no {table.classes[min(missing)]} to learn from.",
                "Record every class again, or choose other --folds.",
            )
    return method, folds


def _block_groups(table: WindowTable) -> Ints:
    """Each class's blocks in order of time, cut into as many stretches as there are folds."""
    by_class = [
        np.unique(table.blocks[table.labels == label]) for label in range(len(table.classes))
    ]
    if single := [
        name for name, found in zip(table.classes, by_class, strict=True) if len(found) < 2
    ]:
        raise CannotScoreError(
            f"There is only one block of {', '.join(single)}, so no honest score is possible: "
            "slow drift alone tells one stretch of a recording from another.",
            "Record another round, so that each class has two blocks or more.",
        )
    n_folds = min(CONTIGUOUS_FOLDS, *map(len, by_class))
    group_of_block = np.zeros(table.blocks.max() + 1, dtype=np.int64)
    for blocks in by_class:
        group_of_block[blocks] = np.arange(len(blocks)) * n_folds // len(blocks)
    return group_of_block[table.blocks]


def _fold(table: WindowTable, name: str, held: Bools) -> WindowFold:
    """Epochs can overlap, so windows that reach into a held-out one are not trained on."""
    train = ~held
    reach_s = table.window_s - _ROUNDING_S
    for file in np.unique(table.files[held]):
        inside = table.files == file
        held_s, ends_s = np.sort(table.end_s[held & inside]), table.end_s[inside]
        before, after = np.searchsorted(held_s, [ends_s - reach_s, ends_s + reach_s])
        train[inside] &= before == after
    return WindowFold(name, np.flatnonzero(train), np.flatnonzero(held))
