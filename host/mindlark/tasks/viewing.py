"""Viewing: rest with eyes open and closed, then series of pictures, in an order set in TOML."""

import json
import random
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, fields

from mindlark.core import MindlarkError

RESTS = ("eyes open", "eyes closed")
LEAD_IN_S = 4.0
PLAN_NAME = "viewing.toml"
_LIMITS_S = {"rest_s": (2, 1800), "picture_s": (0.5, 60), "series_s": (1, 1800)}
_MOST_BLOCKS = 50
_MOST_PICTURES = 200  # a page holds a whole series in memory, decoded


@dataclass(frozen=True)
class Plan:
    """`order` names the blocks: each is a rest, or a folder of pictures."""

    order: Sequence[str]
    rest_s: float = 60
    picture_s: float = 5
    series_s: float = 180
    shuffle: bool = False

    def __post_init__(self) -> None:
        is_list = isinstance(self.order, list | tuple) and 0 < len(self.order) <= _MOST_BLOCKS
        if not is_list or not all(isinstance(name, str) for name in self.order):
            raise _bad_plan(
                f"order must list 1 to {_MOST_BLOCKS} names",
                'Write it like this: order = ["eyes open", "eyes closed", "neutral"]',
            )
        for key, (low, high) in _LIMITS_S.items():
            value = getattr(self, key)
            if type(value) not in (int, float) or not low <= value <= high:
                raise _bad_plan(
                    f"{key} is {value!r}", f"Give seconds from {low} to {high}, with no quotes."
                )
        if not isinstance(self.shuffle, bool):
            raise _bad_plan(f"shuffle is {self.shuffle!r}", "Write true or false, with no quotes.")
        if not 1 <= self.pictures_per_series <= _MOST_PICTURES:
            raise _bad_plan(
                f"a series would hold {self.pictures_per_series} pictures",
                f"Change series_s or picture_s so that it holds 1 to {_MOST_PICTURES}.",
            )

    @property
    def pictures_per_series(self) -> int:
        return round(self.series_s / self.picture_s)


def parse_plan(content: bytes) -> Plan:
    try:
        settings = tomllib.loads(content.decode("utf-8-sig"))  # Notepad may add a byte-order mark
    except UnicodeDecodeError as error:
        raise _bad_plan("the text is not UTF-8", "Save it again as UTF-8.") from error
    except (ValueError, RecursionError) as error:
        raise _bad_plan(str(error), "Correct it, or delete the file to start afresh.") from error
    known = [field.name for field in fields(Plan)]
    if unknown := [key for key in settings if key not in known]:
        raise _bad_plan(f"there is no setting {unknown[0]}", f"Choose from {', '.join(known)}.")
    return Plan(settings.pop("order", ()), **settings)


def plan_text(plan: Plan) -> str:
    """The plan as a file to edit."""
    return (
        '# Each block is "eyes open", "eyes closed", or a folder of pictures beside this file.\n'
        f"order = {json.dumps(list(plan.order), ensure_ascii=False)}\n\n"
        "# Seconds of each rest, each picture and each series.\n"
        f"rest_s = {plan.rest_s:g}\n"
        f"picture_s = {plan.picture_s:g}\n"
        f"series_s = {plan.series_s:g}\n\n"
        "# true: pictures come in a new random order each time. false: by file name.\n"
        f"shuffle = {json.dumps(plan.shuffle)}\n"
    )


def series_pictures(plan: Plan, names: Sequence[str], rng: random.Random) -> list[str]:
    """The pictures of one series. None comes again until all have been shown."""
    rounds = -(-plan.pictures_per_series // len(names))
    shown: list[str] = []
    for _ in range(rounds):
        batch = rng.sample(names, len(names)) if plan.shuffle else list(names)
        if shown and batch[0] == shown[-1]:  # twice running would look like one long picture
            batch.reverse()
        shown += batch
    return shown[: plan.pictures_per_series]


def _bad_plan(problem: str, remedy: str) -> MindlarkError:
    return MindlarkError(f"In {PLAN_NAME}, {problem[:1].lower()}{problem[1:]}.", remedy)
