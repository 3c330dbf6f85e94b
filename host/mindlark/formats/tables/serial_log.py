"""What Arduino's serial monitor and plotter add to a sketch's numbers: a time, and their names."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

_TIME_PREFIX = re.compile(r"\s*\"?(\d\d?:\d\d:\d\d[.,:]\d+)\"?\s*-> ?")
_NUMBER = r"[-+]?\d+(?:\.\d+|,\d+(?![\w.:=]))?(?:[eE][-+]?\d+)?"
_PAIR = re.compile(rf"([^\W\d][\w.-]*(?: [^\W\d][\w.-]*)?(?: \d+)?) ?[:=] ?({_NUMBER})(?![\d:])")
_BETWEEN = re.compile(r"[\s,;|\">]*")
_CELL = re.compile(r"[^\s,;|\"]+")
_VOTING_LINES = 20

Rewrite = Callable[[str], str]


def serial_layout(lines: Sequence[str]) -> tuple[tuple[str, ...], Rewrite] | None:
    """The columns' names, empty where unknown, and what turns a line into cells between tabs."""
    last = [line for line in lines if line.strip(' \t\n,;"')][-_VOTING_LINES - 1 : -1]
    is_stamped = 2 * sum(bool(_TIME_PREFIX.match(line)) for line in last) > len(last)
    votes = Counter(tuple(_pairs(_split_time(line)[1])) for line in last)
    names, count = votes.most_common(1)[0] if votes else ((), 0)
    names = names if 2 * count > len(last) else ()
    if not (names or is_stamped):
        return None
    return ("time",) * is_stamped + names if names else (), partial(_cells, is_stamped, names)


def _split_time(line: str) -> tuple[str, str]:
    prefix = _TIME_PREFIX.match(line)
    return (prefix[1], line[prefix.end() :]) if prefix else ("", line)


def _pairs(text: str) -> dict[str, str]:
    """Nothing, unless pairs are all that the text holds."""
    is_whole = _BETWEEN.fullmatch(_PAIR.sub("", text))
    return {name.casefold(): value for name, value in _PAIR.findall(text)} if is_whole else {}


def _cells(is_stamped: bool, names: tuple[str, ...], line: str) -> str:
    time, text = _split_time(line)
    pairs = _pairs(text) if names else {}
    if names and pairs.keys() == set(names):
        cells = [pairs[name] for name in names]
    elif not _CELL.search(text):
        return "\n"
    elif names or not re.search(_NUMBER, text):
        return " ".join(text.split()) + "\n"  # a banner, or a line that was cut short
    else:
        cells = _CELL.findall(text)
    return "\t".join([time] * is_stamped + cells) + "\n" * line.endswith("\n")
