"""The text of --channel-names: a list of names, or pairs such as 'DC1=marker'."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mindlark.core import MindlarkError
from mindlark.core.channels import filled_flag, quotable, standard_name
from mindlark.formats.columns import Column, SignalColumn, plain_columns, signal_column
from mindlark.formats.signal_kinds import KIND_ORDER

ROLES = "an electrode's name, eeg, emg, imu, other, marker, counter, time_s, time_ms or skip"


def has_pairs(items: Sequence[str]) -> bool:
    return any("=" in item for item in items)


def chosen_positions(
    names: Sequence[Sequence[str]], pairs: Sequence[str], where: str
) -> dict[int, str]:
    """What each pair says of which column. A column may go by several `names`, the best first."""
    chosen: dict[int, str] = {}
    for pair in pairs:
        old, _, new = (part.strip() for part in pair.rpartition("="))
        if not (old and new):
            raise MindlarkError(
                f"Cannot understand '{pair}' in --channel-names.",
                f"Give only names, or only pairs such as Ch1=C3,Ch9=marker. After = comes {ROLES}.",
            )
        found = sorted(
            (rank, at)
            for at, spellings in enumerate(names)
            for rank, name in enumerate(spellings)
            if _key(name) == _key(old) and at not in chosen
        )
        if not found:
            is_repeated = any(_key(name) == _key(old) for at in chosen for name in names[at])
            raise MindlarkError(
                f"--channel-names gives {old} twice."
                if is_repeated
                else f"{where} has no column or channel {old}.",
                f"Name each once, from: {', '.join(spellings[0] for spellings in names)}.",
            )
        chosen[found[0][1]] = new
    return chosen


def chosen_column(text: str, name: str, old: Column) -> Column:
    """The column `name` as `text` would have it: a role, a new name, or both, as in emg:Flexor."""
    word, _, rest = (part.strip() for part in text.partition(":"))
    kind = next((kind for kind in KIND_ORDER if kind == word.casefold()), None)
    if kind and not rest and isinstance(old, SignalColumn):
        return replace(old, kind=kind, role=None)
    new = signal_column(rest or name, kind) if kind else plain_columns([text], unknown="eeg")[0]
    if isinstance(new, SignalColumn) and isinstance(old, SignalColumn) and not new.unit:
        return replace(old, name=new.name, kind=new.kind, role=new.role)
    return new


def with_given_names(note: str, given: Sequence[str]) -> str:
    """The note, with `given` kept in the pairs that it advises, as one flag replaces another."""
    if (advised := re.search(r'--channel-names "([^"]*=[^"]*)"', note)) is None:
        return note
    items: list[Any] = [tuple(item.rsplit("=", 1)) for item in given]
    for old, _, new in (pair.partition("=") for pair in advised[1].split(",")):
        if named := [at for at, item in enumerate(items) if _key(old) in map(_key, item)]:
            items[named[0]] = (*items[named[0]][:-1], new)
        elif has_pairs(given):
            items.append((old, new))
        else:
            return note  # a list cannot hold a pair
    return note.replace(advised[0], filled_flag(items))


def _key(name: str) -> str:
    return standard_name(quotable(name)).casefold()
