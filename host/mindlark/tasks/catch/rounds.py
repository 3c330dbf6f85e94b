"""Finished rounds of Catch, one JSON file each, and the table that compares who steered them."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any

from mindlark.core import MindlarkError
from mindlark.core.output_files import replacing
from mindlark.tasks.catch.chance import RUNS, judge, pooled_runs
from mindlark.tasks.catch.game import MOST_BOXES, longest_streak

RATINGS = range(1, 6)


@dataclass(frozen=True)
class Round:
    """`model` is None on the keys. `model_id` tells apart models that have had the same name."""

    played_utc: str
    source: str
    simulated: bool
    model: str | None
    model_id: str | None
    seed: int
    caught: list[bool]
    runs_by_catch: list[int]
    abstained_share: float = 0.0
    recording: str | None = None
    rating: int | None = None

    def rated(self, rating: object) -> "Round":
        if type(rating) is not int or rating not in RATINGS:
            raise MindlarkError("That is not a rating.", "Give a whole number from 1 to 5.")
        return replace(self, rating=rating)

    def report(self) -> dict[str, Any]:
        return asdict(self) | {
            "catches": sum(self.caught),
            "boxes": len(self.caught),
            "longest_streak": longest_streak(self.caught),
            "chance": asdict(judge(self.runs_by_catch, sum(self.caught))),
        }


def save_round(played: Round, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_text(json.dumps(asdict(played)) + "\n", encoding="utf-8")


def load_rounds(folder: Path) -> tuple[list[Round], list[str]]:
    """The rounds, oldest first, and the names of the files that hold none."""
    rounds, unreadable = [], []
    for path in sorted(folder.glob("[!.]*.json")):
        try:
            rounds.append(_checked(Round(**json.loads(path.read_text(encoding="utf-8")))))
        except (OSError, TypeError, ValueError, MindlarkError):
            unreadable.append(path.name)
    return sorted(rounds, key=lambda played: played.played_utc), unreadable


def _checked(played: Round) -> Round:
    if not (
        all(isinstance(text, str) for text in (played.played_utc, played.source))
        and all(isinstance(text, str | None) for text in (played.model, played.model_id))
        and isinstance(played.simulated, bool)
        and 0 < len(played.caught) == len(played.runs_by_catch) - 1 <= MOST_BOXES
        and all(isinstance(hit, bool) for hit in played.caught)
        and all(isinstance(runs, int) and runs >= 0 for runs in played.runs_by_catch)
        and sum(played.runs_by_catch) == RUNS
    ):
        raise ValueError("not a round")
    return played if played.rating is None else played.rated(played.rating)


def compare(rounds: Sequence[Round]) -> list[dict[str, Any]]:
    """One row for each model and source, best first. Keys come last: they decode nothing."""
    groups: dict[tuple[object, ...], list[Round]] = {}
    for played in rounds:
        key = played.model, played.model_id, played.source, played.simulated
        groups.setdefault(key, []).append(played)
    rows = [_row(group) for group in groups.values()]
    return sorted(rows, key=lambda row: (row["model"] is None, -row["catches"] / row["boxes"]))


def _row(rounds: Sequence[Round]) -> dict[str, Any]:
    catches = sum(sum(played.caught) for played in rounds)
    ratings = [played.rating for played in rounds if played.rating is not None]
    chance = judge(pooled_runs([played.runs_by_catch for played in rounds]), catches)
    return {
        "model": rounds[0].model,
        "source": rounds[0].source,
        "simulated": rounds[0].simulated,
        "rounds": len(rounds),
        "catches": catches,
        "boxes": sum(len(played.caught) for played in rounds),
        "longest_streak": max(longest_streak(played.caught) for played in rounds),
        "rating": fmean(ratings) if ratings else None,
        "chance_mean": chance.mean,
        "above_chance": chance.above_chance,
    }
