"""The CSV that OpenViBE writes of a signal."""

import re
from collections.abc import Sequence

from mindlark.formats.tables.dialect import Column, Dialect, MarkerColumn, TimeColumn
from mindlark.formats.tables.makers.plain import plain_columns, signal_column

_TIME = re.compile(r"time: ?[\d.,]+ ?hz", re.IGNORECASE)
_BAND_POWER = re.compile(r"(?:(?:low|mid|high) )?(?:delta|theta|alpha|beta|gamma)", re.IGNORECASE)
_EVENTS = ["event id", "event date", "event duration"]


def _columns(names: Sequence[str]) -> list[Column]:
    """The time, the number of the buffer, the channels and, in three columns, the events."""
    has_events = [name.casefold().replace("_", " ") for name in names[-3:]] == _EVENTS
    labels = [f"Ch{n}" if n.isdigit() else n for n in names[2 : len(names) - 3 * has_events]]
    channels = [
        signal_column(label, "other") if _BAND_POWER.fullmatch(label) else column
        for label, column in zip(labels, plain_columns(labels, unknown="eeg"), strict=True)
    ]
    channels = [None if isinstance(column, TimeColumn) else column for column in channels]
    events: list[Column] = [MarkerColumn(is_listed=True), None, None]
    return [TimeColumn(1.0), None, *channels, *events * has_events]


def _is_header(names: Sequence[str]) -> bool:
    return len(names) > 2 and _TIME.fullmatch(names[0]) is not None


OPENVIBE = Dialect(_is_header, _columns)
