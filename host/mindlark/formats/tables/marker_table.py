"""A table with a row for each marker, such as BIDS's events.tsv."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile, zip_longest
from pathlib import Path

import numpy as np

from mindlark.core import Floats
from mindlark.formats.columns import SECONDS_IN
from mindlark.formats.errors import TableError
from mindlark.formats.tables.dates import DateReader, is_date
from mindlark.formats.tables.labels import marker_text
from mindlark.formats.tables.numbers import NumberReader, plain_number
from mindlark.formats.tables.text import (
    SEPARATORS,
    Header,
    find_header,
    is_text,
    read_blocks,
    read_head,
    split_cells,
    text_lines,
)
from mindlark.formats.timing.unix_time import is_unix_seconds

# In order of preference.
_TIMES = (
    "onset",
    "latency",
    "(?:start ?|event ?|marker ?|lsl ?|unix ?)?time(?: ?stamp)?s?|t",
    "start|begin|seconds?|secs?|ms|milliseconds",
    r"\w+ (?:onset|started)",
    "samples?(?: index| number)?|index|frame",
)
_LENGTHS = ("duration|length", "(?:end|stop)(?: time)?|offset")
_LABELS = (
    "trial type",
    "labels?|class|condition|task|cue",
    "markers?|events?|description|annotations?",
    "(?:marker |event )?(?:type|name)",
    "(?:marker |event )?(?:value|code|id)|trigger|stim",
)
# These are no comments: a sign that is a cell by itself, a label such as #1 with its time, #DIV/0!,
# and an empty cell before a ;.
_COMMENT = re.compile(
    r"\s*(?![#%][,;\t|])(?:#+(?![A-Z/0]+[!?]|N/A)|%+|;+(?!.*;)|//+|(?:--+|['!*])(?= [^\W\d]))"
    r"(?:\s|(?!.*[,;\t|]\s*\d))"
)
_WRITE_A_HEADER = (
    "Head its column of times time_s and its column of labels label, with commas or tabs between."
)


@dataclass(frozen=True)
class MarkerTable:
    """`stamps` are in `unit_s`, or count samples. MNE counts from when the amplifier started."""

    stamps: Floats
    durations: Floats
    labels: list[str]
    unit_s: float | None = None
    duration_unit_s: float | None = None
    counts_samples: bool = False
    counts_from_amplifier_start: bool = False
    is_from_start: bool = False
    is_time_of_day: bool = False


def is_bids_header(names: Sequence[str]) -> bool:
    return [name.casefold() for name in names[:2]] == ["onset", "duration"]


def read_marker_table(path: Path, notes: list[str]) -> MarkerTable:
    head = read_head(path)
    if not is_text(head):
        raise TableError(1, "this is not text", "Save the markers as CSV.")
    encoding, top = text_lines(head)
    if not (tidied := "".join(map(_tidy, top))).strip():
        return MarkerTable(np.empty(0), np.empty(0), [])
    header = find_header(tidied.encode(errors="replace"), _is_header)
    header = header or _made_up_header(path, top, notes)
    header = replace(header, encoding=encoding, may_omit_last=True, rewrite=_tidy)
    blocks = list(read_blocks(path, header, notes))
    lines = [line for block in blocks for line in block.lines]
    cells = [[c for block in blocks for c in block.columns[at]] for at in range(len(header.names))]
    words, units = zip(*map(_word_and_unit, header.names), strict=True)
    if not lines:
        return MarkerTable(np.empty(0), np.empty(0), [])
    numbers, time_at = NumberReader(), _find(words, _TIMES)[0]
    is_dated = is_date(cells[time_at][0])
    if is_dated:
        dates = DateReader()
        stamps = dates.finish(dates.read(cells[time_at], lines, header.names[time_at]))
    else:
        stamps = numbers.read(cells[time_at], lines, header.names[time_at])
    durations, duration_unit_s = np.zeros(len(lines)), 1.0 if is_dated else None
    for at in _find(words, _LENGTHS)[:1]:
        durations = numbers.read(cells[at], lines, header.names[at])
        durations = durations - stamps * (words[at] not in ("duration", "length"))
        duration_unit_s = SECONDS_IN.get(units[at]) or duration_unit_s
    if header.separator == "," or numbers.has_both_marks:  # times need no thousands separator
        numbers.finish()
    labels = _labels(header, words, cells, lines, notes)
    kept = np.flatnonzero(np.isfinite(stamps) & np.array(list(map(bool, labels))))
    if len(kept) < len(lines):
        notes.append(f"Rows of {path.name} with no time or label: {len(lines) - len(kept)}.")
    word, unit = words[time_at], units[time_at]
    counts_samples = unit.startswith("sample") or word.startswith(("sample", "index", "frame"))
    is_bids = word == "onset" and not (unit or is_dated or is_unix_seconds(np.nanmax(stamps)))
    return MarkerTable(
        stamps[kept],
        np.nan_to_num(durations[kept]).clip(min=0),
        [labels[row] for row in kept],
        1.0 if is_dated or is_bids else SECONDS_IN.get(unit or word),
        duration_unit_s,
        counts_samples,
        counts_from_amplifier_start="previous" in words and not header.line,
        is_from_start=counts_samples or (is_bids and is_bids_header(words)),
        is_time_of_day=is_dated and not is_unix_seconds(stamps[0]),
    )


def _tidy(line: str) -> str:
    """Without a comment, or a comma or semicolon that ends a cell and separates nothing."""
    if _COMMENT.match(line):
        return "\n"
    line = re.sub(r"([,;\t|] *[\d.]+)\s+#\s.*", r"\1", line)  # after words, it may be a label's
    if "\t" in line:
        return re.sub(r"(?<=[^\t])[,;](?= *(?:\t|$))", "", line)
    return re.sub(r"^(?:([^,]*),|([^;]*);) *$", r"\1\2", line)


def _word_and_unit(name: str) -> tuple[str, str]:
    """('onset', 'ms') for 'Onset (ms)' and 'onset in ms'."""
    words = [word for word in re.findall(r"[^\W_]+", name.casefold()) if word != "in"]
    has_unit = len(words) > 1 and (words[-1] in SECONDS_IN or words[-1].startswith("sample"))
    return (" ".join(words[:-1]), words[-1]) if has_unit else (" ".join(words), "")


def _find(words: Sequence[str], patterns: Sequence[str]) -> list[int]:
    return [at for one in patterns for at, word in enumerate(words) if re.fullmatch(one, word)]


def _is_header(names: Sequence[str]) -> bool:
    words = [_word_and_unit(name)[0] for name in names]
    return len(names) > 1 and bool(_find(words, _TIMES)) and not any(map(_is_time, names))


def _is_time(cell: str) -> bool:
    return bool(plain_number(cell)) or is_date(cell)


def _made_up_header(path: Path, lines: list[str], notes: list[str]) -> Header:
    """From a comment above the rows that fits them, or else from what the rows hold."""
    above = [line.strip("#%;/'!*- \t\n") for line in takewhile(_is_empty, lines)]
    filled = [_tidy(line) for line in lines if not _is_empty(line)][:20]
    for separator in sorted(SEPARATORS, key="\t;|, ".index):
        rows = [split_cells(line, separator) for line in filled]
        columns = zip_longest(*rows, fillvalue="0")
        shape = "".join("t" if all(map(_is_time, cells)) else "w" for cells in columns)
        for cells in filter(_is_header, (split_cells(line, separator) for line in above[::-1])):
            time_at = _find([_word_and_unit(cell)[0] for cell in cells], _TIMES)[0]
            if len(cells) == len(shape) and shape[time_at] == "t":
                if separator == " ":  # which any two words would fit
                    notes.append(
                        f"In {path.name}, the comment {' '.join(cells)} heads the columns."
                    )
                return Header(cells, len(above), separator, "")
        is_even, is_mne = len(set(map(len, rows))) == 1, "eve" in re.split(r"[-_.]", path.name)
        if is_even and (names := _made_up_names(shape, rows, is_mne)):
            notes.append(f"{path.name} has no header, so its columns were taken as {names}.")
            return Header(tuple(names.split(", ")), 0, separator, "")
    raise TableError(1, "no column is headed as the markers' times", _WRITE_A_HEADER)


def _is_empty(line: str) -> bool:
    return not _tidy(line).strip(SEPARATORS + "\n")


def _made_up_names(shape: str, rows: Sequence[Sequence[str]], is_mne: bool) -> str | None:
    """A time and a label; Audacity's start, end and label; or MNE's events as text.

    `shape` has t for each column of numbers or times, and w for one with words.
    """
    if shape not in ("tt", "ttw", "ttt"):
        return {"tw": "time, label", "wt": "label, time"}.get(shape)
    first, second = (
        np.array([(plain_number(row[at]) or "nan").replace(",", ".") for row in rows], float)
        for at in (0, 1)
    )
    if shape == "tt":
        is_swapped = (np.diff(first) <= 0).any() and (np.diff(second) > 0).all()
        return "label, time" if is_swapped else "time, label"
    if is_mne and shape == "ttt":
        return "sample, previous, label"
    return f"time, {'end' if (second >= first).all() else 'duration'}, label"


def _labels(
    header: Header, words: Sequence[str], cells: list[list[str]], lines: list[int], notes: list[str]
) -> list[str]:
    """Each row's label, from the best column that gives it one."""
    columns = _find(words, _LABELS)
    if not columns:
        taken = _find(words, (*_TIMES, *_LENGTHS, ""))
        columns = [at for at in range(len(words)) if at not in taken]
        if len(columns) != 1:
            cause = "no column is headed as the labels"
            raise TableError(max(1, header.line), cause, _WRITE_A_HEADER)
    # One label for every row, such as BIDS's "stimulus", says less than a column that varies.
    texts = {at: {marker_text(cell, 0, []) for cell in set(cells[at])} for at in columns}
    if "" not in texts[columns[0]]:
        columns.sort(key=lambda at: len(texts[at] - {""}) < 2)
    return [
        next(filter(None, (marker_text(cells[at][row], line, notes) for at in columns)), "")
        for row, line in enumerate(lines)
    ]
