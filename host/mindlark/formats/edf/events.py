"""The annotations in EDF+ and BDF+ files."""

import re
from typing import BinaryIO

import numpy as np

from mindlark.core import Floats, Marker
from mindlark.formats.edf.header import EdfHeader, decode_text
from mindlark.formats.stores import read_exactly

_ANNOTATION_LIST = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?\x14([^\0]*)")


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
