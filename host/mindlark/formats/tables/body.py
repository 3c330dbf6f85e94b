"""Finding a table by its rows of numbers, when no header names a time column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mindlark.core import Floats
from mindlark.core.channels import is_scalp_electrode
from mindlark.formats.tables.dates import is_date
from mindlark.formats.tables.numbers import MISSING, plain_number
from mindlark.formats.tables.text import SEPARATORS, Header, split_cells, text_lines
from mindlark.formats.tables.timing import is_unix_time

_VOTING_LINES = 20
_MOST_MARKER_CODES = 16


@dataclass(frozen=True)
class Body:
    """`rows` are the first few. Without `is_named`, the header's names are empty."""

    header: Header
    is_named: bool
    rows: list[tuple[str, ...]]


def find_body(head: bytes) -> Body | None:
    encoding, lines = text_lines(head)
    filled = [line for line in lines if re.search(r"\w", line)]
    votes = Counter(filter(None, map(_layout, filled[-_VOTING_LINES:])))
    if not votes or 2 * votes.total() < max(3, min(len(filled), _VOTING_LINES)):
        return None
    separator = votes.most_common(1)[0][0]
    rows = [split_cells(line, separator) for line in lines]
    widths = Counter(len(row) for row in rows if _is_values(row))
    usual = widths.most_common(1)[0][0]
    # An empty marker cell at the end makes a row look one shorter.
    first = next(at for at, row in enumerate(rows) if _is_values(row) and len(row) >= usual - 1)
    while first and len(rows[first - 1]) >= usual > 2 and _is_spoilt(rows[first - 1]):
        first -= 1
    if [cell for cell in rows[first] if cell] == [str(n) for n in range(max(3, usual - 1))] or (
        rows[first] == tuple(map(str, range(max(3, usual))))
    ):
        first += 1  # pandas numbers the columns that have no names
    body = [row for row in rows[first:] if _is_values(row)]
    if not body:
        return None
    width = max(usual, len(split_cells(lines[first].rstrip("\n") + "x", separator)))
    width = width if max(widths) >= width or separator != " " else usual
    earlier = [at for at in reversed(range(first)) if any(rows[at])]
    # A row of units may stand between the names and the numbers.
    with_electrodes = [at for at in earlier[:2] if any(map(is_scalp_electrode, rows[at]))]
    above = next(iter([at for at in with_electrodes if len(rows[at]) >= usual - 1] + earlier), None)
    if above is not None and _is_names(rows[above], width):
        return Body(Header(rows[above], above + 1, separator, encoding), True, body)
    body = [row + ("",) * (width - len(row)) for row in body]
    return Body(Header(("",) * width, first, separator, encoding), False, body)


def guess_names(body: Body) -> tuple[str, ...]:
    """Names for columns that have none, from how their first values behave."""
    rows = body.rows[:-1] or body.rows  # the last may be cut off
    columns = list(zip(*rows, strict=False))
    values = [np.array([_number(cell) for cell in cells]) for cells in columns]
    has_decimals = any((column % 1 > 0).any() for column in values)
    names: list[str] = []
    for at, (cells, column) in enumerate(zip(columns, values, strict=True)):
        is_codes = (column % 1 == 0).all() and len(set(column)) <= _MOST_MARKER_CODES
        if is_date(cells[0]) or is_unix_time(column[0]):
            names.append("time")
        elif np.isnan(column).mean() > 0.5:
            names.append("marker")
        elif len(column) > 2 and (np.diff(column) == 1).mean() > 0.9:
            names.append("counter")
        elif at == 0 and _keeps_rising(column):
            names.append("time")
        elif at == len(columns) - 1 and at and is_codes and (has_decimals or len(column) > 100):
            names.append("marker")
        elif is_codes and has_decimals and 0 < column.min() <= column.max() <= 100:
            names.append("aux")  # such as a battery's percentage
        else:
            names.append(f"Ch{1 + sum(name.startswith('Ch') for name in names)}")
    return tuple(names)


def _keeps_rising(values: Floats) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and values[-1] > values[0] and bool((steps >= 0).mean() > 0.95)


def _number(cell: str) -> float:
    return float((plain_number(cell) or "nan").replace(",", "."))


def _word_share(cells: Sequence[str]) -> float:
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    n_words = sum(not (plain_number(cell) or is_date(cell)) for cell in filled)
    return n_words / len(filled) if filled else 1.0


def _is_values(cells: Sequence[str]) -> bool:
    return _word_share(cells) <= 0.5


def _is_spoilt(cells: Sequence[str]) -> bool:
    """Whether a row is a sample with mistakes in it, which must not pass for a header."""
    has_decimal = any(re.search(r"\d[.,]\d", cell) and plain_number(cell) for cell in cells)
    return has_decimal and not any(map(is_scalp_electrode, cells))


def _is_names(cells: Sequence[str], width: int) -> bool:
    is_as_wide = width - 1 <= len(cells) and (len(cells) > 1 or width == 1)
    return not _is_values(cells) and (is_as_wide or any(map(is_scalp_electrode, cells)))


def _layout(line: str) -> str | None:
    """The separator that makes the most of a line numbers, if any does."""
    readings = {separator: split_cells(line, separator) for separator in SEPARATORS}
    best = min(readings, key=lambda mark: (_word_share(readings[mark]), -len(readings[mark])))
    return best if _is_values(readings[best]) else None
