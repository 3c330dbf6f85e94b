"""Numbers in a table's cells, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Sequence

import numpy as np

from mindlark.core import Floats
from mindlark.formats.errors import TableError
from mindlark.formats.tables.text import Block, cell_text

MISSING = frozenset(("", "nan", "na", "n/a", "#n/a", "null", "none", "-"))
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_COMMA_MAY_GROUP = re.compile(r"\s*[-+\u2212]?[1-9]\d{0,2},\d{3}\s*")
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}([ ,.'\u2019\xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?"
)
_NO_GROUPS = "Save the table with one decimal mark and no thousands separators."


def refuse_units_row(block: Block) -> None:
    """For a table's first block. Passing over such a row could turn millivolts into microvolts."""
    cells = [cell_text(column[0], 0, []) for column in block.columns]
    words = [cell for cell in cells if cell == "-" or cell.casefold() not in MISSING]
    if len(words) > 1 and not any(plain_number(cell) or ":" in cell for cell in cells):
        raise TableError(
            block.lines[0],
            "this row holds units or other text, not a sample",
            "Delete it, and put any units in the header, as in C3 (mV).",
        )


def plain_number(cell: str) -> str | None:
    """The number without padding or thousands separators, or None if the cell holds none."""
    text = cell_text(cell, 0, []).replace("\N{MINUS SIGN}", "-")
    if _NUMBER.fullmatch(text):
        return text
    grouped = _GROUPED.fullmatch(text)
    return text.replace(grouped[1], "") if grouped else None


class NumberReader:
    """Reads the columns of one table. `finish` checks that its decimal mark was beyond doubt."""

    def __init__(self) -> None:
        self._first_with: dict[str, tuple[int, str]] = {}
        self._is_comma_decimal = False

    def read(self, cells: Sequence[str], lines: Sequence[int], name: str) -> Floats:
        """An empty cell is NaN."""
        values = _quickly(cells)
        if values is None:
            cells = [_tidy(cell, line, name) for cell, line in zip(cells, lines, strict=True)]
            values = np.array([cell.replace(",", ".") for cell in cells], np.float64)
        joined = "".join(cells)
        for mark in ".,":
            if mark not in self._first_with and mark in joined:
                row = next(row for row, cell in enumerate(cells) if mark in cell)
                self._first_with[mark] = (lines[row], cells[row])
        if "," in joined and not self._is_comma_decimal:
            self._is_comma_decimal = any(
                "," in c and not _COMMA_MAY_GROUP.fullmatch(c) for c in cells
            )
        return values

    @property
    def has_both_marks(self) -> bool:
        return len(self._first_with) == 2

    def finish(self) -> None:
        if self.has_both_marks:
            (early_line, early), (line, late) = sorted(self._first_with.values())
            cause = f"{late!r} has another decimal mark than {early!r} on line {early_line}"
            raise TableError(line, cause, _NO_GROUPS)
        if "," in self._first_with and not self._is_comma_decimal:
            line, cell = self._first_with[","]
            cause = f"the comma in {cell!r} could mark decimals or thousands"
            raise TableError(
                line, cause, "Save the table with decimal points and no thousands separators."
            )


def _quickly(cells: Sequence[str]) -> Floats | None:
    """None if some cell needs a closer look."""
    joined = "".join(cells)
    if "," in joined or not all(cells):
        cells = [cell.replace(",", ".") or "nan" for cell in cells]
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return None if "_" in joined or np.isinf(values).any() else values


def _tidy(cell: str, line: int, name: str) -> str:
    number = plain_number(cell)
    if number and math.isfinite(float(number.replace(",", "."))):
        return number
    text = cell_text(cell, line, [])
    if text.casefold() in MISSING:
        return "nan"
    raise TableError(
        line,
        f"{text[:40]!r} in column {name!r} is not a number",
        "Correct that cell, or delete the line. A lost value, but not a time, may be left empty.",
    )
