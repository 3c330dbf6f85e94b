"""Writing EDF+ and BDF+ with edfio."""

import re
import unicodedata
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from mindlark.core import Floats, Marker, MindlarkError, Recording
from mindlark.formats.filler import GAP_LABEL, PADDING_LABEL
from mindlark.formats.sample_grid import SampleGrid, distinct_names, sample_grid
from mindlark.formats.signal_kinds import MICROVOLTS

_LABEL_CHARACTERS = 16
_UNIT_CHARACTERS = 8
_LONGEST_RECORD_S = 100
_LARGEST_VALUE = 9e6  # a range is written in eight characters
_NOTABLE_STEP_UV = 0.05
_NOT_IN_ANNOTATIONS = re.compile("[\0\n\x14\x15\ud800-\udfff]")


def write_edf(recording: Recording, path: Path, notes: list[str], *, bits: int) -> None:
    """16 bits make EDF, and 24 make BDF."""
    file_type: Any = edfio.Edf if bits == 16 else edfio.Bdf
    signal_type: Any = edfio.EdfSignal if bits == 16 else edfio.BdfSignal
    grid = sample_grid(recording, notes)
    rate_hz = _whole_record_rate(grid.rate_hz, notes)
    n_samples = grid.samples.shape[1]
    n_padding = -n_samples % rate_hz.numerator
    markers = [*_spelled(grid.markers, notes), *_filler(grid, n_padding, notes)]
    names = distinct_names(grid.channels, notes, _ascii, _LABEL_CHARACTERS)
    signals, steps_uv = [], [0.0]
    for name, channel, samples in zip(names, grid.channels, grid.samples, strict=True):
        values = np.pad(_held(samples), (0, n_padding), "edge")
        low, high = _range(values, name)
        unit = _ascii(channel.unit)[:_UNIT_CHARACTERS]
        if unit != channel.unit:
            notes.append(f"The unit of {name} was written as {unit!r}.")
        signals.append(
            signal_type(
                values,
                rate_hz,
                label=name,
                transducer_type=channel.kind.upper(),
                physical_dimension=unit,
                physical_range=(low, high),
            )
        )
        if unit == MICROVOLTS:
            steps_uv.append((high - low) / 2**bits)
    if max(steps_uv) > _NOTABLE_STEP_UV:
        notes.append(
            f"{bits} bits round the samples to steps of up to {max(steps_uv):.2g} uV. "
            "XDF and FIF keep them exactly."
        )
    stretch = grid.rate_hz / float(rate_hz)
    start = _start(recording.start_utc, notes)
    file_type(
        signals,
        recording=edfio.Recording(startdate=start.date() if start else None),
        starttime=start.time() if start else None,
        data_record_duration=rate_hz.denominator,
        annotations=[
            edfio.EdfAnnotation(
                round(m.time_s * stretch, 7), round(m.duration_s * stretch, 7) or None, m.label
            )
            for m in markers
        ],
    ).write(path)


def _whole_record_rate(rate_hz: float, notes: list[str]) -> Fraction:
    """Samples in a record, over its whole seconds."""
    ratio = Fraction(rate_hz).limit_denominator(max(_LONGEST_RECORD_S, round(2 / rate_hz)))
    if abs(ratio / rate_hz - 1) > 1e-9:
        notes.append(
            f"The rate of {rate_hz:.9g} Hz was written as {float(ratio):.9g} Hz; "
            "markers stay on their samples."
        )
    return ratio


def _spelled(markers: tuple[Marker, ...], notes: list[str]) -> list[Marker]:
    if any(_NOT_IN_ANNOTATIONS.search(marker.label) for marker in markers):
        notes.append("Line breaks and control characters in markers became spaces.")
    return [Marker(m.time_s, _NOT_IN_ANNOTATIONS.sub(" ", m.label), m.duration_s) for m in markers]


def _filler(grid: SampleGrid, n_padding: int, notes: list[str]) -> list[Marker]:
    markers = grid.gaps(GAP_LABEL)
    n_lost = round(sum(marker.duration_s for marker in markers) * grid.rate_hz)
    if n_lost:
        notes.append(f"{n_lost} lost samples repeat the value before them, marked {GAP_LABEL}.")
    if n_single := int((~np.isfinite(grid.samples)).sum()) - n_lost * len(grid.channels):
        notes.append(
            f"{n_single} values that only some channels lost repeat the value before them, "
            "unmarked. XDF, FIF and CSV keep them as lost."
        )
    if n_padding:
        notes.append(f"{n_padding} samples marked {PADDING_LABEL} fill the last record.")
        end_s = grid.samples.shape[1] / grid.rate_hz
        markers.append(Marker(end_s, PADDING_LABEL, n_padding / grid.rate_hz))
    return markers


def _held(samples: Floats) -> Floats:
    """Zeros in a gap would stretch the range over an electrode's whole offset."""
    is_present = np.isfinite(samples)
    if not is_present.any():
        return np.zeros_like(samples)
    rows = np.where(is_present, np.arange(len(samples)), is_present.argmax())
    return samples[np.maximum.accumulate(rows)]


def _range(values: Floats, name: str) -> tuple[float, float]:
    """Fitted to the channel, so that an offset costs no bits. The margin keeps peaks off a rail."""
    low, high = float(values.min()), float(values.max())
    if max(-low, high) > _LARGEST_VALUE:
        raise MindlarkError(
            f"{name} holds values beyond {_LARGEST_VALUE:.0f}, too large for EDF and BDF.",
            "Convert to XDF, FIF or CSV instead.",
        )
    margin = max(0.01 * (high - low), 1e-3)
    return round(low - margin, 4), round(high + 2 * margin, 4)


def _start(start: datetime | None, notes: list[str]) -> datetime | None:
    if start and not 1985 <= start.year <= 2084:
        notes.append(f"The start date was left out, as the format cannot hold {start.year}.")
        return None
    return start.replace(microsecond=0) if start else None


def _ascii(text: str) -> str:
    parts = unicodedata.normalize("NFKD", text).replace("\N{GREEK SMALL LETTER MU}", "u")
    return re.sub("[^ -~]", "_", "".join(c for c in parts if not unicodedata.combining(c)))
