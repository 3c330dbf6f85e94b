"""What each column of a table holds, from its header, its values and the user's options."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mindlark.core import MindlarkError
from mindlark.formats.options import ReadOptions
from mindlark.formats.tables.body import Body, find_body, guess_names
from mindlark.formats.tables.dialect import Column, Dialect, SignalColumn
from mindlark.formats.tables.makers.brainflow import brainflow_dialect
from mindlark.formats.tables.makers.emotivpro import EMOTIVPRO
from mindlark.formats.tables.makers.mind_monitor import MIND_MONITOR
from mindlark.formats.tables.makers.muselsl import MUSELSL
from mindlark.formats.tables.makers.plain import PLAIN_TABLE, plain_columns
from mindlark.formats.tables.text import Header, TableError, cell_text, find_header, read_head

DIALECTS = (MUSELSL, MIND_MONITOR, EMOTIVPRO, PLAIN_TABLE)  # the first to accept a header reads it


@dataclass(frozen=True)
class Layout:
    """`channel_names` are still to be given to the EEG channels."""

    header: Header
    dialect: Dialect
    columns: list[Column]
    channel_names: tuple[str, ...] | None


def is_known_header(names: Sequence[str]) -> bool:
    return any(dialect.is_header(names) for dialect in DIALECTS)


def find_layout(path: Path, options: ReadOptions, notes: list[str]) -> Layout:
    head = read_head(path)
    header, body = find_header(head, is_known_header), None
    # A title such as "Recording time 10 min" can pass for a header with spaces between its names.
    if header is None or header.separator == " ":
        body = find_body(head)
    if body and (header is None or body.header.separator != " "):
        if not body.is_named:
            return _unnamed_layout(body, options, notes)
        header = body.header
    if header is None:
        raise MindlarkError(f"{path} has no header row.", "Name the columns, one of them time_s.")
    dialect = next((d for d in DIALECTS if d.is_header(header.names)), PLAIN_TABLE)
    names = tuple(cell_text(name, header.line, notes) for name in header.names)
    columns = dialect.columns(names)
    if options.channel_names and dialect is PLAIN_TABLE and not any(map(_is_eeg, columns)):
        columns = plain_columns(names, unknown="eeg")
    header = replace(header, names=names, may_omit_last=dialect.may_omit_last_marker)
    return Layout(header, dialect, columns, options.channel_names)


def _is_eeg(column: Column) -> bool:
    return isinstance(column, SignalColumn) and column.kind == "eeg"


def _unnamed_layout(body: Body, options: ReadOptions, notes: list[str]) -> Layout:
    width, given = len(body.header.names), options.channel_names
    header = replace(body.header, names=tuple(str(at + 1) for at in range(width)))
    if options.board is not None:
        if not any(row[-1] for row in body.rows):  # each line ends with a separator
            header = replace(header, names=header.names[:-1])
        dialect = brainflow_dialect(options.board, header)
        return Layout(header, dialect, dialect.columns(header.names), given)
    if given is not None and len(given) == width:
        return Layout(header, PLAIN_TABLE, plain_columns(given, unknown="eeg"), None)
    names = guess_names(body)
    if width > 4 and names[0] != "time" and "time" in names[-2:]:
        raise TableError(
            header.line + 1,
            f"these {width} unnamed columns look like BrainFlow's, which differ for each board",
            "Add --brainflow-board with the board's name, such as cyton or synthetic. For any "
            "other table, give --channel-names a name for each column.",
        )
    notes.append(
        f"There is no header, so the columns were taken as {', '.join(names)}. If that is wrong, "
        "give --channel-names a name for each: an electrode, time_s, marker, label or skip."
    )
    return Layout(header, PLAIN_TABLE, plain_columns(names), given)
