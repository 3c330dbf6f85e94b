"""The text that the OpenBCI GUI saves: `%` lines, column names since version 5, then samples."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from mindlark.core import Floats, Ints, Marker, MindlarkError, Recording
from mindlark.formats.columns import Signal, SignalColumn
from mindlark.formats.errors import TableError
from mindlark.formats.openbci.signals import eeg_signals, is_ganglion, motion_signals
from mindlark.formats.options import ReadOptions
from mindlark.formats.stores import is_plausible_rate
from mindlark.formats.tables.numbers import NumberReader, refuse_units_row
from mindlark.formats.tables.streams import build_streams
from mindlark.formats.tables.text import Header, read_blocks, read_head, text_lines
from mindlark.formats.timing.openbci import counter_gaps
from mindlark.formats.timing.rows import (
    OTHER_RATE_NOTE,
    Timing,
    place_rows,
    stamped_timing,
    time_rows,
)
from mindlark.formats.timing.unix_time import is_unix_seconds

_TITLE = re.compile(r"%\s*OpenBCI\sRaw\sE[EX]G\sData", re.IGNORECASE)
_NAMES = re.compile(r"[\s\"]*sample[\s_]?index[\s\"]*?([,;\t|])", re.IGNORECASE)
_ROW = re.compile(r"[\s\"]*\d+(?:[.,]0|(?:\.\d+)?E\+\d+)?[ \"]*([,;\t|])[\s\"]*[-+\u2212]?\d")
_RATE = re.compile(r"sample\srate\s*=\s*(\d+(?:[.,]\d+)?)", re.IGNORECASE)
_CHANNEL_COUNT = re.compile(r"number\sof\schannels\s*=\s*(\d+)", re.IGNORECASE)
_DECIMAL_COMMA_BETWEEN_COMMAS = re.compile(r", -?\d+,\d+, ")
_CLOCK = re.compile(r"\s*(\d\d?):(\d\d):(\d\d)(?:[.,](\d+))?\s*")
_UNIX_MS = re.compile(r"\s*(?:\d{13}|\d[.,]\d+E\+?12)\s*", re.IGNORECASE)
_LARGEST_G = 16.0
_ORIGINAL = "Use the file as the OpenBCI GUI saved it."


@dataclass(frozen=True)
class _Layout:
    """`keys` are the column names in lower case; those of older files are made up to match."""

    header: Header
    keys: tuple[str, ...]
    rate_hz: float

    def starting(self, *prefixes: str) -> list[int]:
        return [at for at, key in enumerate(self.keys) if key.startswith(prefixes)]

    def position(self, key: str) -> int | None:
        return self.keys.index(key) if key in self.keys else None


def is_openbci_gui(head: bytes) -> bool:
    return any(_TITLE.search(line) or _is_names(line) for line in text_lines(head)[1][:20])


def read_openbci_gui(path: Path, options: ReadOptions) -> Recording:
    try:
        return _recording(path, _layout(read_head(path), options.rate_hz), options.channel_names)
    except TableError as error:
        raise MindlarkError(f"{path}, {error}", error.remedy) from error


def _is_names(line: str) -> bool:
    return bool(_NAMES.match(line)) and "exg channel" in line.casefold()


def _layout(head: bytes, given_hz: float | None) -> _Layout:
    encoding, lines = text_lines(head)
    above, start = next(
        ((at, m) for at, line in enumerate(lines) if (m := _NAMES.match(line) or _ROW.match(line))),
        (0, None),
    )
    if start is None:
        raise TableError(len(lines), "no samples follow the header", "Record it again.")
    while start.re is _ROW and above and _is_like(lines[above - 1], lines[above], start[1]):
        above -= 1  # a row with a spoilt counter is no title
    # Where the names should be, some files have a row of zeros.
    if set(lines[above].strip()) <= set('0.,;|"\t ') and ":" in "".join(lines[above + 1 :][:1]):
        above += 1
    preamble = "\n".join(lines[:above])
    stated = _RATE.search(preamble)
    rate_hz = float(stated[1].replace(",", ".")) if stated else given_hz
    if rate_hz is None or not is_plausible_rate(rate_hz):
        raise TableError(above + 1, "no sample rate is stated above this line", "Give --rate.")
    cells = [cell.strip().strip('"').strip() for cell in lines[above].split(start[1])]
    while not cells[-1]:
        cells.pop()
    if start.re is _NAMES:
        header = Header(tuple(cells), above + 1, start[1], encoding)
    elif start[1] == "," and _DECIMAL_COMMA_BETWEEN_COMMAS.search(lines[above]):
        cause = "commas mark both decimals and columns"
        raise TableError(above + 1, cause, "Replace each ', ' with ';' in a text editor.")
    else:
        header = Header(_older_names(cells, preamble, above + 1), above, start[1], encoding)
    keys = tuple(" ".join(name.replace("_", " ").casefold().split()) for name in header.names)
    return _Layout(header, keys, rate_hz)


def _is_like(line: str, row: str, separator: str) -> bool:
    return "%" not in line and line.count(separator) == row.count(separator) and "." in line


def _older_names(row: list[str], preamble: str, line: int) -> tuple[str, ...]:
    """The counter, the channels, up to three other values, then perhaps a clock and Unix time."""
    times = ["Timestamp"] if _UNIX_MS.fullmatch(row[-1]) else []
    if ":" in row[-1 - len(times)]:
        times.insert(0, "Clock")
    n_values = len(row) - 1 - len(times)
    stated = _CHANNEL_COUNT.search(preamble)
    counts = [int(stated[1])] if stated else [4, 8, 16]
    if stated and (later := _later_names(row, counts[0])):
        return later
    n_channels = next((n for n in counts if 0 <= n_values - n <= 3), None)
    if n_channels is None:
        cause = f"{n_values} values do not fit {' or '.join(map(str, counts))} channels"
        raise TableError(line, cause, _ORIGINAL)
    extra = "Accel Channel" if n_values - n_channels == 3 else "Aux"
    return (
        "Sample Index",
        *(f"EXG Channel {at}" for at in range(n_channels)),
        *(f"{extra} {at}" for at in range(n_values - n_channels)),
        *times,
    )


def _later_names(row: list[str], n_channels: int) -> tuple[str, ...]:
    """The columns of a Cyton's file since version 5, if they fit the row."""
    groups = {"EXG Channel": n_channels, "Accel Channel": 3, "Other": 7, "Analog Channel": 3}
    if not (":" in row[-1] and len(row) - sum(groups.values()) in (3, 4)):
        return ()
    names = ["Sample Index", *(f"{word} {at}" for word in groups for at in range(groups[word]))]
    return (*names, *("Timestamp", "Marker")[: len(row) - len(names) - 1], "Timestamp (Formatted)")


def _recording(path: Path, layout: _Layout, given: tuple[str, ...] | None) -> Recording:
    notes: list[str] = []
    # The board's raw bytes have no names. They are read if --channel-names gives their numbers.
    named = {pair.partition("=")[0].strip() for pair in given or ()}
    asked = [at for at in layout.starting("other", "not used") if str(at + 1) in named]
    lines, numbers = _read_numbers(path, layout, asked, notes)
    signals = _signals(layout, numbers)
    signals += [(SignalColumn(str(at + 1), "other"), numbers[at]) for at in asked]
    stamps_s = _stamps_s(layout, numbers, notes)
    timing = _timing(layout, numbers[0], stamps_s, lines, notes)
    codes = np.nan_to_num(numbers[at]) if (at := _marker_position(layout)) else np.empty(0)
    markers = tuple(
        Marker(float(timing.places[row] / timing.rate_hz), f"{codes[row]:.15g}")
        for row in np.flatnonzero(codes)
    )
    start_utc = None
    if stamps_s is not None and is_unix_seconds(stamps_s[0]):
        start_utc = datetime.fromtimestamp(stamps_s[0], UTC)
    streams = tuple(build_streams(signals, timing))
    return Recording(streams, markers, path.name, start_utc, notes=tuple(notes), clock=timing.clock)


def _marker_position(layout: _Layout) -> int | None:
    """Version 5 calls the marker column "Other", like several more. It follows the time."""
    after_time = (layout.position("timestamp") or len(layout.keys)) + 1
    unnamed = [after_time] if layout.keys[after_time : after_time + 1] == ("other",) else []
    return next(iter(layout.starting("marker") + unnamed), None)


def _read_numbers(
    path: Path, layout: _Layout, asked: list[int], notes: list[str]
) -> tuple[Ints, dict[int, Floats]]:
    wanted = [0, *layout.starting("exg", "accel", "aux", "analog", "digital")]
    wanted += filter(None, [_time_position(layout), _marker_position(layout)])
    wanted = list(dict.fromkeys(wanted + asked))
    reader, header = NumberReader(), layout.header
    lines: list[int] = []
    parts: dict[int, list[Floats]] = {at: [] for at in wanted}
    for block in read_blocks(path, header, notes):
        if not lines:
            refuse_units_row(block)
        lines += block.lines
        for at, part in parts.items():
            if layout.keys[at] == "clock":
                part.append(np.array([_clock_s(cell) for cell in block.columns[at]]))
            else:
                part.append(reader.read(block.columns[at], block.lines, header.names[at]))
    if not lines:
        raise TableError(header.line, "no samples follow the header", "Record it again.")
    reader.finish()
    return np.array(lines, np.int64), {at: np.concatenate(parts.pop(at)) for at in wanted}


def _time_position(layout: _Layout) -> int | None:
    return layout.position("timestamp") or layout.position("clock")


def _clock_s(cell: str) -> float:
    if not (clock := _CLOCK.fullmatch(cell)):
        return np.nan
    return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(f"{clock[3]}.{clock[4] or 0}")


def _signals(layout: _Layout, numbers: dict[int, Floats]) -> list[Signal]:
    eeg = [numbers[at] for at in layout.starting("exg")]
    if not eeg or any(np.isnan(values).all() for values in eeg):
        raise TableError(layout.header.line, "an EXG column is missing or empty", _ORIGINAL)
    signals = eeg_signals(eeg)
    pins, motion = layout.starting("aux", "analog", "digital"), layout.starting("accel")
    named = [(layout.header.names[at], numbers[at]) for at in pins]
    # In the board's analog and marker modes, older files put those values in the same columns.
    if len(motion) == 3 and not any((np.abs(numbers[at]) > _LARGEST_G).any() for at in motion):
        signals += motion_signals([numbers[at] for at in motion])
    else:
        named += [(f"Aux {number}", numbers[at]) for number, at in enumerate(motion)]
    return signals + [(SignalColumn(n, "other"), v) for n, v in named if np.nan_to_num(v).any()]


def _stamps_s(layout: _Layout, numbers: dict[int, Floats], notes: list[str]) -> Floats | None:
    if (at := _time_position(layout)) is None:
        return None
    stamps_s = numbers[at] * (1e-3 if numbers[at][0] > 1e11 else 1.0)
    if layout.keys[at] == "clock":
        stamps_s = np.unwrap(stamps_s, period=86_400)
    steps_s = np.diff(stamps_s)
    if not (np.abs(stamps_s) < 1e10).all() or np.count_nonzero(steps_s) < len(steps_s) // 500:
        notes.append("The time stamps are incomplete or rounded, so long losses may go unseen.")
        return None
    return stamps_s


def _timing(
    layout: _Layout, counter: Floats, stamps_s: Floats | None, lines: Ints, notes: list[str]
) -> Timing:
    rate_hz, n_columns = layout.rate_hz, len(layout.keys)
    # A Ganglion numbers its packets, in a way that changes with its firmware.
    is_counted = not is_ganglion(len(layout.starting("exg")))
    gaps = counter_gaps(counter, stamps_s, rate_hz, notes) if is_counted else None
    if gaps is None and stamps_s is not None:
        return time_rows(stamps_s, lines, 1.0, rate_hz, n_columns, notes)
    if gaps is None:
        notes.append("With no usable counter or time stamps, lost samples cannot be found.")
        gaps = np.zeros(len(lines) - 1)
    places = place_rows(gaps, lines, rate_hz, n_columns, notes)
    spanned_s = 0.0 if stamps_s is None else stamps_s[-1] - stamps_s[0]
    counted = len(gaps) + gaps.sum()
    if spanned_s > 0 and abs(counted / rate_hz - spanned_s) > 0.6 + 0.01 * spanned_s:
        notes.append(OTHER_RATE_NOTE.format(counted / spanned_s, rate_hz))
    if stamps_s is None:
        return Timing(rate_hz, places, None)
    return stamped_timing(stamps_s, rate_hz, places, notes)
