"""Reading a text table as a recording. Each tool's layout is a dialect."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path

import numpy as np

from mindlark.core import Floats, Ints, Marker, MindlarkError, Recording
from mindlark.core.channels import channel_key
from mindlark.core.spreadsheet_text import unguard_text
from mindlark.formats.errors import check_channels
from mindlark.formats.markers import markers_within, plain_label
from mindlark.formats.openbci.timing import time_lossy_cyton
from mindlark.formats.options import ReadOptions, with_channel_names
from mindlark.formats.tables.body import find_body
from mindlark.formats.tables.dates import DateReader, is_date
from mindlark.formats.tables.dialect import Column, Dialect, MarkerColumn, SignalColumn, TimeColumn
from mindlark.formats.tables.layout import Layout, find_layout, is_known_header
from mindlark.formats.tables.numbers import MISSING, NumberReader, plain_number, refuse_units_row
from mindlark.formats.tables.streams import Signal, build_streams
from mindlark.formats.tables.text import (
    Block,
    Header,
    TableError,
    cell_text,
    find_header,
    read_blocks,
)
from mindlark.formats.tables.timing import rough_rate_hz, time_rows

_WHOLE_WITH_COMMA = re.compile(r"-?\d+,0+")
_NO_MARKER = MISSING - {"none"}


@dataclass(frozen=True)
class _Cells:
    """A table's content, by column position. `labels` pairs a row with its marker text."""

    lines: Ints
    numbers: dict[int, Floats]
    labels: dict[int, list[tuple[int, str]]]
    has_dates: bool


def is_table(head: bytes) -> bool:
    return find_header(head, is_known_header) is not None or find_body(head) is not None


def read_table(path: Path, options: ReadOptions) -> Recording:
    notes: list[str] = []
    try:
        layout = find_layout(path, options, notes)
        recording = _recording(path, layout, options, notes)
    except TableError as error:
        raise MindlarkError(f"{path}, {error}", error.remedy) from error
    return with_channel_names(recording, layout.channel_names)


def _recording(path: Path, layout: Layout, options: ReadOptions, notes: list[str]) -> Recording:
    header, columns = layout.header, layout.columns
    check_channels(sum(isinstance(column, SignalColumn) for column in columns))
    cells = _read_cells(path, header, columns, notes)
    signals = _signals(header, columns, cells, notes)
    stamps, unit_s = _stamps(layout, cells, options.rate_hz)

    # A row with a marker and no values is an event between samples.
    is_sample = np.ones(len(stamps), bool)
    marked = np.array([row for labels in cells.labels.values() for row, _ in labels], np.int64)
    has_value = np.any([~np.isnan(values[marked]) for _, values in signals], axis=0)
    is_sample[marked] = has_value | np.isnan(stamps[marked])
    if layout.dialect.may_omit_last_marker:  # its events stay rows without their text
        is_sample &= np.any([~np.isnan(values) for _, values in signals], axis=0)
    if not is_sample.all():
        signals = [(column, values[is_sample]) for column, values in signals]
    if not is_sample.any():
        raise TableError(header.line, "no row holds a sample", "Choose a file with samples.")
    rows = stamps[is_sample], cells.lines[is_sample]
    roles = {column.role: values for column, values in signals}
    stated_hz = _stated_rate_hz(layout.dialect, options.rate_hz, *rows, unit_s)
    counter = roles.get("counter")
    timing = time_lossy_cyton(signals, *rows, notes) if counter is None else None
    timing = timing or time_rows(*rows, unit_s, stated_hz, len(signals), notes, counter)
    if n_filled_in := np.count_nonzero(roles.get("filled_in", np.zeros(0)) > 0):
        notes.append(f"Samples that were lost and filled in by the exporting tool: {n_filled_in}.")
    places = np.empty(len(stamps))
    places[is_sample] = timing.places
    rising = np.maximum.accumulate(stamps[is_sample])
    places[~is_sample] = np.interp(stamps[~is_sample], rising, timing.places, -np.inf, np.inf)

    streams = build_streams(signals, timing)
    origin_s = streams[0].start_s
    times_s = places / timing.rate_hz - origin_s
    markers = [
        marker
        for at, column in enumerate(columns)
        if isinstance(column, MarkerColumn)
        for marker in _markers(cells.labels[at], column, times_s, timing.rate_hz)
    ]
    kept = markers_within(markers, 0.0, timing.places[-1] / timing.rate_hz - origin_s, notes)
    return Recording(
        tuple(replace(stream, start_s=stream.start_s - origin_s) for stream in streams),
        kept,
        path.name,
        datetime.fromtimestamp(timing.unix_s + origin_s, UTC) if timing.unix_s else None,
        notes=tuple(notes),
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
            "Add --rate with the samples a second, or name the time column time_s or time_ms.",
        )
    has_value = np.any([~np.isnan(values) for values in cells.numbers.values()], axis=0)
    is_event = np.zeros(len(has_value), bool)
    is_event[[row for labels in cells.labels.values() for row, _ in labels]] = True
    is_sample = has_value | ~is_event  # a marker on a row of its own belongs to the next sample
    return (np.cumsum(is_sample) - is_sample) / rate_hz, 1.0


def _stated_rate_hz(
    dialect: Dialect, given_hz: float | None, stamps: Floats, lines: Ints, unit_s: float | None
) -> float | None:
    if not dialect.usual_rates_hz:
        return dialect.rate_hz or given_hz
    rough_hz = rough_rate_hz(stamps, lines, unit_s)
    if dialect.too_slow_remedy and rough_hz < min(dialect.usual_rates_hz) / 2:
        cause = f"the rows come at {rough_hz:.2g} Hz, which is too slow to decode"
        raise TableError(int(lines[0]), cause, dialect.too_slow_remedy)
    nearest_hz = min(dialect.usual_rates_hz, key=lambda rate_hz: abs(rate_hz - rough_hz))
    return given_hz or (float(nearest_hz) if rough_hz < 1.2 * nearest_hz else None)


def _read_cells(path: Path, header: Header, columns: Sequence[Column], notes: list[str]) -> _Cells:
    reader = NumberReader()
    dates: dict[int, DateReader] = {}
    lines: list[Ints] = []
    parts: dict[int, list[Floats]] = {
        at: [] for at, c in enumerate(columns) if isinstance(c, TimeColumn | SignalColumn)
    }
    labels: dict[int, list[tuple[int, str]]] = {}
    n_rows = 0
    for block in read_blocks(path, header, notes):
        if not n_rows:
            refuse_units_row(block)
        for at, column in enumerate(columns):
            if isinstance(column, MarkerColumn):
                labels.setdefault(at, []).extend(_labels(block, at, column, n_rows, notes))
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
    numbers |= {at: dated.finish(numbers[at]) for at, dated in dates.items()}
    return _Cells(np.concatenate(lines), numbers, labels, bool(dates))


def _is_words(column: Column, cells: Sequence[str]) -> bool:
    """Whether a column of no known kind holds remarks or the like, and no numbers."""
    is_unknown = isinstance(column, SignalColumn) and column.kind == "other"
    return is_unknown and any(cells) and not any(map(plain_number, cells))


def _labels(
    block: Block, at: int, column: MarkerColumn, first_row: int, notes: list[str]
) -> list[tuple[int, str]]:
    known: dict[str, str] = {}
    labels = []
    for row, cell in enumerate(block.columns[at]):
        if cell not in known:
            text = unguard_text(cell_text(cell, block.lines[row], notes))
            text = unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ")
            text = plain_label(
                text.replace(",", ".") if _WHOLE_WITH_COMMA.fullmatch(text) else text
            )
            is_empty = text.casefold() in _NO_MARKER or (text == "0" and not column.has_zero)
            known[cell] = "" if is_empty else text
        if known[cell]:
            labels.append((first_row + row, known[cell]))
    return labels


def _signals(
    header: Header, columns: Sequence[Column], cells: _Cells, notes: list[str]
) -> list[Signal]:
    signals, unread = [], []
    for at, column in enumerate(columns):
        if isinstance(column, SignalColumn):
            if at in cells.numbers and not np.isnan(cells.numbers[at]).all():
                signals.append((column, cells.numbers[at]))
            else:
                unread.append(column.name)
    if not signals:
        raise TableError(header.line, "no column holds a signal", "Choose a file with samples.")
    counts = Counter(channel_key(column.name) for column, _ in signals if column.kind != "other")
    for column, _ in signals:
        if counts[channel_key(column.name)] > 1:
            raise TableError(header.line, f"two columns are named {column.name!r}", "Rename one.")
    if unread:
        notes.append(f"Columns that hold no numbers were left out: {', '.join(unread)}.")
    if all(column.kind == "other" for column, _ in signals):
        notes.append("No column is named like EEG. --channel-names says which electrodes they are.")
    return signals


def _markers(
    labels: Sequence[tuple[int, str]], column: MarkerColumn, times_s: Floats, rate_hz: float
) -> list[Marker]:
    if not column.is_held:
        return [Marker(float(times_s[row]), label) for row, label in labels]
    markers = []
    # Neighbouring rows keep one distance from their position in the list.
    for (_, label), group in groupby(enumerate(labels), lambda it: (it[1][0] - it[0], it[1][1])):
        rows = [row for _, (row, _) in group]
        held_s = times_s[rows[-1]] - times_s[rows[0]] + 1 / rate_hz if len(rows) > 1 else 0.0
        markers.append(Marker(float(times_s[rows[0]]), label, float(held_s)))
    return markers
