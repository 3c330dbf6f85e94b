"""Markers in EDF and BDF files: annotations, and codes on a trigger channel."""

import re
from typing import BinaryIO

import numpy as np

from mindlark.core import Floats, Marker
from mindlark.core.recording import SampleStore
from mindlark.formats.edf.header import EdfHeader, decode_text
from mindlark.formats.stores import read_exactly

_ANNOTATION_LIST = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?\x14([^\0]*)")
TRIGGER_LABELS = ("status", "trigger")
_TRIGGER_BITS = 0xFFFF  # BioSemi keeps the amplifier's own state in the bits above
_SCAN_ROWS = 65_536
_FEW_EVENTS = 100  # too few to tell codes from an analog input that is named as a trigger


def read_annotations(file: BinaryIO, header: EdfHeader) -> tuple[Floats, list[Marker]]:
    """When each record starts (NaN if it does not say) and the annotations, in file time."""
    onsets_s = np.full(header.n_records, np.nan)
    markers = []
    spans = [signal.span for signal in header.signals if signal.is_annotations]
    for span in spans:
        for record in range(header.n_records):
            offset = header.record_offset(record) + span.start
            lists = _ANNOTATION_LIST.findall(read_exactly(file, offset, span.stop - span.start))
            if lists and span is spans[0] and lists[0][2].startswith(b"\x14"):
                onsets_s[record] = float(lists[0][0])
            markers += [
                Marker(float(onset), decode_text(text), float(duration or 0))
                for onset, duration, texts in lists
                for text in texts.split(b"\x14")
                if text
            ]
    return onsets_s, markers


def trigger_events(codes: SampleStore, name: str, notes: list[str]) -> list[tuple[int, str]]:
    """The row and code of each change to a code other than zero."""
    events: list[tuple[int, str]] = []
    previous = None
    for start in range(0, len(codes), _SCAN_ROWS):
        block = np.rint(codes[start : start + _SCAN_ROWS][:, 0]).astype(np.int64) & _TRIGGER_BITS
        changes = np.diff(block, prepend=block[0] if previous is None else previous)
        rows = np.flatnonzero((changes != 0) & (block != 0))
        if len(rows) > max(_FEW_EVENTS, len(block) / 2):
            notes.append(f"{name} changes with most samples, so it is no source of markers.")
            return []
        events += [(start + int(row), str(block[row])) for row in rows]
        previous = block[-1]
    return events
