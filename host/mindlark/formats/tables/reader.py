"""Reading a text table as a recording. Each tool's layout is a dialect."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from mindlark.core import Floats, Ints, MindlarkError, Recording
from mindlark.core.channels import filled_flag
from mindlark.formats.columns import Column, MarkerColumn, Signal, SignalColumn, TimeColumn
from mindlark.formats.errors import TableError, check_channels
from mindlark.formats.markers import markers_within
from mindlark.formats.options import ReadOptions
from mindlark.formats.roles import with_roles
from mindlark.formats.tables.body import find_body
from mindlark.formats.tables.dates import DateReader, is_date
from mindlark.formats.tables.labels import Label, column_markers, read_labels
from mindlark.formats.tables.layout import Layout, find_layout, is_known_header
from mindlark.formats.tables.marker_table import is_bids_header
from mindlark.formats.tables.numbers import NumberReader, plain_number, refuse_units_row
from mindlark.formats.tables.row_times import own_rate_hz, row_places, table_timing, time_advice
from mindlark.formats.tables.streams import build_streams
from mindlark.formats.tables.text import Header, find_header, is_text, read_blocks, read_ends


@dataclass(frozen=True)
class _Cells:
    """A table's content, by column position."""

    lines: Ints
    numbers: dict[int, Floats]
    labels: dict[int, list[Label]]
    has_dates: bool

    @property
    def marked_rows(self) -> list[int]:
        return [label.row for labels in self.labels.values() for label in labels]


def is_table(head: bytes) -> bool:
    if not is_text(head):
        return False
    return bool(
        find_header(head, is_known_header) or find_body(head) or find_header(head, is_bids_header)
    )


def read_table(path: Path, options: ReadOptions) -> Recording:
    notes: list[str] = []
    try:
        layout = find_layout(path, options, notes)
        recording = _recording(path, layout, options, notes)
    except TableError as error:
        if not is_text(read_ends(path)):
            raise MindlarkError(
                f"{path} starts as text and goes on in binary, so it is not a table.",
                "Export it as EDF or CSV from the program that made it.",
            ) from error
        raise MindlarkError(f"{path}, {error}", error.remedy) from error
    return recording if layout.is_settled else with_roles(recording, layout.channel_names)


def _recording(path: Path, layout: Layout, options: ReadOptions, notes: list[str]) -> Recording:
    header, columns = layout.header, layout.columns
    check_channels(sum(isinstance(column, SignalColumn) for column in columns))
    cells = _read_cells(path, header, columns, notes)
    signals = _signals(header, columns, cells, notes)
    stamps, unit_s = _stamps(layout, cells, own_rate_hz(layout, options.rate_hz))

    # A row with a marker and no values is an event between samples.
    is_sample = np.ones(len(stamps), bool)
    marked = np.array(cells.marked_rows, np.int64)
    has_value = np.any([~np.isnan(values[marked]) for _, values in signals], axis=0)
    is_sample[marked] = has_value | np.isnan(stamps[marked])
    if layout.dialect.may_omit_last_marker:  # its events stay rows without their text
        is_sample &= np.any([~np.isnan(values) for _, values in signals], axis=0)
    if not is_sample.all():
        signals = [(column, values[is_sample]) for column, values in signals]
    roles = {column.role: values for column, values in signals}
    timing = table_timing(
        layout, signals, stamps[is_sample], cells.lines[is_sample], unit_s, options.rate_hz, notes
    )
    if n_filled_in := np.count_nonzero(roles.get("filled_in", np.zeros(0)) > 0):
        notes.append(f"Samples that were lost and filled in by the exporting tool: {n_filled_in}.")
    places = row_places(stamps, is_sample, timing)

    streams = build_streams(signals, timing)
    origin_s = streams[0].start_s
    times_s = places / timing.rate_hz - origin_s
    markers = [
        marker
        for at, column in enumerate(columns)
        if isinstance(column, MarkerColumn)
        for marker in column_markers(cells.labels[at], column, times_s, stamps, timing.rate_hz)
    ]
    kept = markers_within(markers, 0.0, (timing.places[-1] + 1) / timing.rate_hz - origin_s, notes)
    return Recording(
        tuple(replace(stream, start_s=stream.start_s - origin_s) for stream in streams),
        kept,
        path.name,
        datetime.fromtimestamp(timing.unix_s + origin_s, UTC) if timing.unix_s else None,
        notes=tuple(notes),
        clock=None if timing.clock is None else timing.clock - (0, origin_s),
    )


def _stamps(layout: Layout, cells: _Cells, rate_hz: float | None) -> tuple[Floats, float | None]:
    """Each row's time, and its unit in seconds if that is known."""
    for at, column in enumerate(layout.columns):
        if isinstance(column, TimeColumn):
            return cells.numbers[at], 1.0 if cells.has_dates else column.unit_s
    if rate_hz is None:
        raise TableError(
            max(1, layout.header.line),
            "there is no time column, so the rate is unknown",
            "Add --rate with the samples a second." + time_advice(layout.header, cells.numbers),
        )
    has_value = np.any([~np.isnan(values) for values in cells.numbers.values()], axis=0)
    is_event = np.zeros(len(has_value), bool)
    is_event[cells.marked_rows] = True
    is_sample = has_value | ~is_event  # a marker on a row of its own belongs to the next sample
    return (np.cumsum(is_sample) - is_sample) / rate_hz, 1.0


def _read_cells(path: Path, header: Header, columns: Sequence[Column], notes: list[str]) -> _Cells:
    reader = NumberReader()
    dates: dict[int, DateReader] = {}
    lines: list[Ints] = []
    parts: dict[int, list[Floats]] = {
        at: [] for at, c in enumerate(columns) if isinstance(c, TimeColumn | SignalColumn)
    }
    labels: dict[int, list[Label]] = {}
    n_rows = 0
    for block in read_blocks(path, header, notes):
        if not n_rows:
            refuse_units_row(block)
        for at, column in enumerate(columns):
            if isinstance(column, MarkerColumn):
                labels.setdefault(at, []).extend(read_labels(block, at, column, n_rows, notes))
            elif not n_rows and _is_words(column, block.columns[at]):
                del parts[at]
            elif at in parts:
                cells = block.columns[at]
                if not n_rows and isinstance(column, TimeColumn) and is_date(cells[0]):
                    dates[at] = DateReader()
                parts[at].append(dates.get(at, reader).read(cells, block.lines, header.names[at]))
        lines.append(np.array(block.lines, np.int64))
        n_rows += len(block.lines)
    if not n_rows:
        raise TableError(header.line, "no samples follow the header", "Record or export it again.")
    reader.finish()
    numbers = {at: np.concatenate(parts.pop(at)) for at in list(parts)}
    if any(dated.lacks_hours for dated in dates.values()):
        notes.append("A spreadsheet has rounded the times to 0.1 s, so short losses may not show.")
    numbers |= {at: dated.finish(numbers[at]) for at, dated in dates.items()}
    return _Cells(np.concatenate(lines), numbers, labels, bool(dates))


def _is_words(column: Column, cells: Sequence[str]) -> bool:
    """Whether a column of no known kind holds remarks or the like, and no numbers."""
    is_unknown = isinstance(column, SignalColumn) and column.kind == "other"
    return is_unknown and any(cells) and not any(map(plain_number, cells))


def _signals(
    header: Header, columns: Sequence[Column], cells: _Cells, notes: list[str]
) -> list[Signal]:
    signals, unread = [], {}
    for at, column in enumerate(columns):
        if isinstance(column, SignalColumn):
            if at in cells.numbers and not np.isnan(cells.numbers[at]).all():
                signals.append((column, cells.numbers[at]))
            else:
                unread[at] = column.name
    if not signals:
        raise TableError(header.line, "no column holds a signal", "Choose a file with samples.")
    first: dict[str, int] = {}
    if repeated := [
        (at + 1, column)
        for at, column in enumerate(columns)
        if isinstance(column, SignalColumn) and column.kind != "other" and at in cells.numbers
        if first.setdefault(column.name.casefold(), at) != at
    ]:
        flag = filled_flag((str(at), f"{column.kind}:Column {at}") for at, column in repeated)
        cause = f"two columns are named {repeated[0][1].name!r}"
        raise TableError(header.line, cause, f"Give each its own name, as with {flag}.")
    if unread:
        note = f"Columns that hold no numbers were left out: {', '.join(unread.values())}."
        if worded := [(header.names[at], "label") for at in unread if at not in cells.numbers]:
            note += f" For those that hold markers, add {filled_flag(worded)}."
        notes.append(note)
    return signals
