"""What a comparison has to fit, and the held-out rows on which all of it is scored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from mindlark.core import Floats, Ints


@dataclass(frozen=True)
class Entry:
    """One cell of the table."""

    classifier: str
    sensors: tuple[str, ...]


@dataclass(frozen=True)
class Piece:
    """One task: `work(*shared, *arguments)` gives `entry`'s probabilities for `rows`."""

    entry: Entry
    rows: Ints
    arguments: tuple[Any, ...]


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A row is a held-out window, trial or flash; `labels`, `folds` and `units` number each.

    Rows of one unit may depend on each other, so tests count units, which `unit` names in the
    plural. `weights` make long and short blocks count the same. `work` gives NaN where it has no
    answer. `digest` changes whenever `shared` does.
    """

    task: str
    classes: tuple[str, ...]
    method: str
    metric: str = "accuracy"
    labels: Ints
    weights: Floats
    folds: Ints
    fold_names: list[str]
    units: Ints
    unit: str
    entries: list[Entry]
    work: Callable[..., Floats]
    shared: tuple[Any, ...]
    digest: str
    pieces: list[Piece]
    notes: list[str]


def sensor_set_name(sensors: Sequence[str]) -> str:
    return "+".join(sensors)
