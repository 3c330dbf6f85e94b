"""The rows of a text table, whatever its encoding, separator, quoting and line ends."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TextIO

from mindlark.formats.errors import TableError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
SEPARATORS = ",;\t| "
_HEAD_BYTES = 65_536
_END_BYTES = 4096
_BLOCK_CELLS = 16_384
_PADDING = " \t\n\0\x1a\ufeff\u200b\xa0\u3000"
_STARTS_WITH_NUMBER = re.compile(
    r"[\s\"]*(?:[-+]?[\d.,]+(?:[eE][-+]?\d+)?|[-\d./ T]*:\d\d:[\d.]+)\"?\s*[,;\t|]\s*\"?[-+]?\d"
)
_LETTER = re.compile(r"[^\W\d]")
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1b-\x1f]")
_UNDECODED = re.compile("[\udc80-\udcff]")


@dataclass(frozen=True)
class Header:
    """`line` counts from 1. With `may_omit_last`, a row may lack its last cell.

    `rewrite` turns each line of a file that is not quite a table into a row. Rows may lack the
    last `n_markers` cells, until one spells out that it has no marker.
    """

    names: tuple[str, ...]
    line: int
    separator: str
    encoding: str
    may_omit_last: bool = False
    rewrite: Callable[[str], str] | None = None
    n_markers: int = 0


@dataclass(frozen=True)
class Block:
    """Neighbouring rows, as one sequence of cells for each column."""

    lines: list[int]
    columns: list[tuple[str, ...]]


def find_header(head: bytes, is_header: Callable[[Sequence[str]], bool]) -> Header | None:
    """The last line above the numbers that `is_header` accepts. Lines before it are a title."""
    encoding, lines = text_lines(head)
    found = None
    for number, line in enumerate(lines, 1):
        if found and _STARTS_WITH_NUMBER.match(line):
            break
        if not _LETTER.search(line):  # a table with no header has a thousand such lines here
            continue
        readings = [(split_cells(line, separator), separator) for separator in SEPARATORS]
        accepted = [reading for reading in readings if is_header(reading[0])]
        if accepted and not (found and accepted[0][1] == " "):
            names, separator = max(accepted, key=lambda r: (r[1] != " ", len(r[0])))
            found = Header(names, number, separator, encoding)
    return found


def text_lines(head: bytes) -> tuple[str, list[str]]:
    """The encoding and the lines of a file's first bytes."""
    encoding = _encoding(head)
    return encoding, list(io.StringIO(head.decode(encoding, _errors(encoding)), None))


def is_text(head: bytes) -> bool:
    """Unused space at the end, as on an SD card, does not count against it."""
    text = "".join(text_lines(head)[1]).rstrip("\0\udcff")
    return len(_CONTROL.findall(text)) <= 1 + len(text) / 100


def read_head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def read_ends(path: Path) -> bytes:
    """A file's first bytes, which tell its encoding, and then its last."""
    with path.open("rb") as file:
        head = file.read(_END_BYTES)
        file.seek(max(_END_BYTES, path.stat().st_size // 4 * 4 - _END_BYTES))
        return head + file.read()


def read_blocks(path: Path, header: Header, notes: list[str]) -> Iterator[Block]:
    """The rows below the header, without blank rows, comments or a cut-off last line."""
    block_rows = max(1, _BLOCK_CELLS // len(header.names))
    with path.open(encoding=header.encoding, errors=_errors(header.encoding)) as file:
        numbered = _whole_rows(file, header, notes)
        while batch := list(islice(numbered, block_rows)):
            lines, rows = zip(*batch, strict=True)
            yield Block(list(lines), list(zip(*rows, strict=True)))


def cell_text(cell: str, line: int, notes: list[str]) -> str:
    """A cell without its padding. Bytes that are not UTF-8 are a guess, which is noted once."""
    if _UNDECODED.search(cell):
        cell = _UNDECODED.sub(_as_windows_1252, cell)
        if not any("Windows-1252" in note for note in notes):
            notes.append(
                f"Line {line} is not UTF-8 and was read as Windows-1252: {cell!r}. "
                "If that is wrong, save the file as UTF-8."
            )
    return cell.strip(_PADDING)


def _as_windows_1252(byte: re.Match[str]) -> str:
    return byte[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _encoding(head: bytes) -> str:
    for marks, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(marks):
            return encoding
    even, odd = (head[start::2].count(0) > len(head) / 4 for start in (0, 1))
    return "utf-8-sig" if even == odd else "utf-16-be" if even else "utf-16-le"


def _errors(encoding: str) -> str:
    return "surrogateescape" if encoding == "utf-8-sig" else "replace"


def split_cells(line: str, separator: str) -> tuple[str, ...]:
    try:
        cells = next(
            csv.reader([line.lstrip("#%\ufeff")], delimiter=separator, skipinitialspace=True), []
        )
    except csv.Error:
        return ()
    names = [cell.strip(_PADDING) for cell in cells]
    while names and not names[-1]:
        names.pop()
    return tuple(names)


class _Lines:
    """The lines of a file, remembering the latest."""

    def __init__(self, file: Iterable[str]) -> None:
        self._file = file
        self.latest = "\n"

    def __iter__(self) -> Iterator[str]:
        for line in self._file:
            self.latest = line
            yield line


def _whole_rows(file: TextIO, header: Header, notes: list[str]) -> Iterator[tuple[int, list[str]]]:
    for _ in range(header.line):
        file.readline()
    source = _Lines(map(header.rewrite, file) if header.rewrite else file)
    reader = csv.reader(source, delimiter=header.separator, skipinitialspace=True)
    width, line, n_markers = len(header.names), header.line, header.n_markers
    short: tuple[int, int] | None = None
    opening: tuple[int, int] | None = None
    try:
        for row in reader:
            first, line = line + 1, header.line + reader.line_num
            if line > first and any(c.count(header.separator) >= width - 1 for c in row):
                raise _open_quote(first)
            is_usual = len(row) == width and row[0][-1:].isdigit()
            if not is_usual and _is_blank_or_comment(row, width):
                continue
            if short:
                raise _wrong_width(*short, width)
            if 0 < width - len(row) <= (header.may_omit_last or n_markers):
                row += [""] * (width - len(row)) * (source.latest[-1] == "\n")
            elif header.may_omit_last and row[width:] == [""]:
                row.pop()
            elif n_markers and not row[-1].strip(_PADDING + "0.,"):
                n_markers = 0
            if len(row) < width:
                short = (first, len(row))
                continue
            # Empty cells beyond the header are harmless only if every row has them.
            opening = opening or (len(row), first)
            if len(row) != opening[0]:
                n_cells, at = max(opening, (len(row), first))
                raise _wrong_width(at, n_cells, width)
            if len(row) > width:
                if "".join(row[width:]).strip(_PADDING):
                    raise _wrong_width(first, len(row), width)
                del row[width:]
            if source.latest[-1] != "\n" and row[-1].strip(_PADDING) not in ("", "0"):
                notes.append(f"Line {line} has no line end, so its last value may be cut off.")
            yield first, row
    except csv.Error as error:
        raise _open_quote(line + 1) from error
    if short:
        notes.append(f"The last line, {short[0]}, is cut off and was left out.")


def _is_blank_or_comment(row: list[str], width: int) -> bool:
    text = "".join(row).strip(_PADDING)
    return not text or (len(row) < width and row[0].startswith(("#", "%")))


def _wrong_width(line: int, n_cells: int, width: int) -> TableError:
    return TableError(
        line,
        f"the header has {width} columns but this row has {n_cells}",
        "Give each row one cell for each column, and quote cells that hold the separator."
        + " If the last cell is a marker, head its column marker." * (n_cells == width + 1),
    )


def _open_quote(line: int) -> TableError:
    return TableError(
        line, "a quotation mark is not closed, or a cell is far too long", "Correct that line."
    )
