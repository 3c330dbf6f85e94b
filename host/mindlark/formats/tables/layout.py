"""What each column of a table holds, from its header, its values and the user's options."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from pathlib import Path

import numpy as np

from mindlark.core import Floats, MindlarkError
from mindlark.core.channels import filled_flag
from mindlark.formats.columns import Column, MarkerColumn, SignalColumn, TimeColumn, plain_columns
from mindlark.formats.errors import TableError
from mindlark.formats.options import ReadOptions
from mindlark.formats.role_flag import chosen_column, chosen_positions, has_pairs
from mindlark.formats.signatures import find_maker
from mindlark.formats.tables.body import Body, find_body, guess_names
from mindlark.formats.tables.dialect import PLAIN_TABLE, Dialect
from mindlark.formats.tables.makers.brainflow import brainflow_dialect
from mindlark.formats.tables.makers.emotivpro import EMOTIVPRO
from mindlark.formats.tables.makers.mind_monitor import MIND_MONITOR
from mindlark.formats.tables.makers.muselsl import MUSELSL
from mindlark.formats.tables.makers.openvibe import OPENVIBE
from mindlark.formats.tables.makers.testbench import TESTBENCH, testbench_names
from mindlark.formats.tables.makers.unicorn import UNICORN
from mindlark.formats.tables.marker_table import is_bids_header
from mindlark.formats.tables.text import (
    Header,
    cell_text,
    find_header,
    read_ends,
    read_head,
    split_cells,
    text_lines,
)
from mindlark.formats.timing.unix_time import is_unix_seconds

# The first to accept a header reads it.
DIALECTS = (MUSELSL, MIND_MONITOR, EMOTIVPRO, OPENVIBE, UNICORN, PLAIN_TABLE)
_STATED_RATE = re.compile(
    r"\b(?:sampl(?:ing|e)[ _]?(?:rate|freq(?:uency)?)|sampling|srate|sfreq|fs|time(?=:[\d.]+hz))"
    r"(?: ?\(hz\))?[ .]*[:=] ?(\d+(?:\.\d+)?)(?![\d.:]| ?(?:k|ms|s\b))",
    re.IGNORECASE,
)
_ENOBIO_ELECTRODE = re.compile(r"^\s*Channel (\d+):(?:\s*Position:)?[ \t]*(\S+)", re.MULTILINE)


@dataclass(frozen=True)
class Layout:
    """`channel_names` are still to be given to the EEG channels.

    With `is_settled`, the user has said what the columns are, so their values have no say.
    `rate_hz` is what the title or the header states.
    """

    header: Header
    dialect: Dialect
    columns: list[Column]
    channel_names: tuple[str, ...] | None
    is_settled: bool = False
    rate_hz: float | None = None


def is_known_header(names: Sequence[str]) -> bool:
    return any(dialect.is_header(names) for dialect in DIALECTS)


def find_layout(path: Path, options: ReadOptions, notes: list[str]) -> Layout:
    head = read_head(path)
    header, body = find_header(head, is_known_header), None
    # A title such as "Recording time 10 min" can pass for a header with spaces between its names.
    if header is None or header.separator == " " or b"->" in head:
        body = find_body(head)
    if body and (header is None or body.header.separator != " "):
        header = body.header
        notes += [f"Line {body.cut_line} is cut short and was left out."] * bool(body.cut_line)
    else:
        body = None
    if (header := header or find_header(head, is_bids_header)) is None:
        raise MindlarkError(
            f"{path} does not go on as the table that it starts as.",
            "Delete the lines that hold no samples.",
        )
    title = "".join(text_lines(head)[1][: header.line])
    if body and (names := testbench_names(title)):
        layout = Layout(replace(header, names=names), TESTBENCH, TESTBENCH.columns(names), None)
    elif body and not body.is_named:
        layout = _unnamed_layout(path, body, options, notes)
    else:
        layout = _named_layout(path, header, notes)
    stated = _STATED_RATE.search(title)
    layout = replace(layout, rate_hz=float(stated[1]) or None) if stated else layout
    return _as_chosen(layout, options.channel_names, path)


def _named_layout(path: Path, header: Header, notes: list[str]) -> Layout:
    if is_bids_header(header.names):
        raise MindlarkError(
            f"{path} holds only markers.", "Name the recording, and give this file to --markers."
        )
    dialect = next((d for d in DIALECTS if d.is_header(header.names)), PLAIN_TABLE)
    names = tuple(cell_text(name, header.line, notes) for name in header.names)
    is_sketch = header.rewrite is not None or len(names) == 1
    if dialect is MUSELSL:  # it adds a column when the first marker comes, and no heading
        lines = text_lines(read_ends(path))[1][header.line : -1]
        widths = [len(row) for line in lines if (row := split_cells(line, header.separator))]
        if widths and widths[0] == len(names) < min(widths[-2:]):
            names += ("Marker",) * (min(widths[-2:]) - len(names))
            header = replace(header, rewrite=partial(re.sub, r"[,;\t|]$", ""))
    has_rate = names[-1].casefold() == "sampling rate"  # OpenViBE 1 fills it on the first row only
    header = replace(header, names=names, may_omit_last=dialect.may_omit_last_marker or has_rate)
    columns = plain_columns(names, unknown="eeg") if is_sketch else dialect.columns(names)
    columns[-1] = None if has_rate else columns[-1]
    markers = takewhile(lambda c: isinstance(c, MarkerColumn) and not c.has_zero, reversed(columns))
    return Layout(replace(header, n_markers=len(list(markers))), dialect, columns, None)


def _unnamed_layout(path: Path, body: Body, options: ReadOptions, notes: list[str]) -> Layout:
    width, given = len(body.header.names), options.channel_names or ()
    header = replace(body.header, names=tuple(str(at + 1) for at in range(width)))
    n_empty = int(not any(row[-1] for row in body.rows))  # each line ends with a separator
    time_at = _brainflow_time(body.values[: width - n_empty])
    if options.board is not None:
        header = replace(header, names=header.names[: width - n_empty])
        dialect = brainflow_dialect(options.board, header, time_at)
        return Layout(header, dialect, dialect.columns(header.names), None)
    maker = find_maker(body.values[: width - n_empty], in_nanovolts=path.suffix.lower() == ".easy")
    names = maker.names(width - n_empty) + ("skip",) * n_empty if maker else guess_names(body)
    if maker and maker.name == "Enobio":
        names = _with_enobio_electrodes(names, path.with_suffix(".info"))
    is_told = len(given) == width or has_pairs(given)
    if not (maker or is_told) and time_at and width > 4:
        # Beside the electrodes, its motion and status columns hardly move from row to row.
        steps = [float(np.median(np.abs(np.diff(values, prepend=0)))) for values in body.values]
        least = np.median([step for step in steps if step > 0] or [0.0]) / 10
        names = tuple("aux" if "Ch" in n and steps[at] < least else n for at, n in enumerate(names))
        raise TableError(
            header.line + 1,
            f"these {width} unnamed columns look like BrainFlow's, which differ for each board",
            "Add --brainflow-board with the board's name, such as cyton or synthetic. For any "
            f"other table, correct and add {filled_flag(names)}.",
        )
    if len(given) != width:
        whose = f"{maker.name}'s" if maker else ", ".join(names)
        advice = f" {maker.advice}" if maker and maker.advice and not given else ""
        notes.append(
            f"There is no header, so the columns were taken as {whose}.{advice} If that is "
            f"wrong, correct and add {filled_flag(names)}."
        )
    columns = plain_columns(names, unknown="eeg")
    return Layout(header, PLAIN_TABLE, columns, None, rate_hz=maker.rate_hz if maker else None)


def _brainflow_time(columns: Sequence[Floats]) -> int | None:
    """Each of its rows ends with Unix seconds and, in all but old versions, a marker."""
    return next((at for at in range(len(columns))[-2:] if is_unix_seconds(columns[at][0])), None)


def _with_enobio_electrodes(names: tuple[str, ...], info: Path) -> tuple[str, ...]:
    text = "".join(text_lines(read_head(info))[1]) if info.is_file() else ""
    known = {f"Ch{number} (nV)": f"{name} (nV)" for number, name in _ENOBIO_ELECTRODE.findall(text)}
    return tuple(known.get(name, name) for name in names)


def _as_chosen(layout: Layout, given: tuple[str, ...] | None, path: Path) -> Layout:
    """`given` may be pairs, a name for every column, or a name for each EEG channel."""
    if given is None:
        return layout
    names, columns = layout.header.names, list(layout.columns)
    is_unnamed = names[0] == "1"
    n_eeg = sum(isinstance(column, SignalColumn) and column.kind == "eeg" for column in columns)
    if has_pairs(given):
        spellings = [
            (name, column.name if isinstance(column, SignalColumn) else name, str(at + 1))
            for at, (name, column) in enumerate(zip(names, columns, strict=True))
        ]
        chosen = chosen_positions(spellings, given, str(path))
    elif len(given) == len(names) and (is_unnamed or n_eeg != len(names)):
        chosen = dict(enumerate(given))
    else:
        return replace(layout, channel_names=given)
    for at, text in chosen.items():
        column = chosen_column(text, f"Ch{at + 1}" if is_unnamed else names[at], columns[at])
        if isinstance(column, TimeColumn):
            columns = [None if isinstance(other, TimeColumn) else other for other in columns]
        columns[at] = column
    return replace(layout, columns=columns, is_settled=True)
