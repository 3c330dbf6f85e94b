"""The header of an EDF or BDF file (Kemp and Olivan 2003; BDF has 24-bit samples)."""

import math
import os
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import BinaryIO

from mindlark.formats.errors import DamagedFileError, check_channels
from mindlark.formats.stores import is_plausible_rate

_FIXED_BYTES = 256
_SIGNAL_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)


@dataclass(frozen=True)
class EdfSignal:
    """`span` is where this signal's bytes lie in each data record."""

    label: str
    transducer: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[float, float]
    samples_per_record: int
    span: slice

    @property
    def is_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")

    @property
    def is_calibrated(self) -> bool:
        return self.physical[0] != self.physical[1] and self.digital[0] != self.digital[1]


@dataclass(frozen=True)
class EdfHeader:
    """`n_records` counts the whole records in the file, whatever the header promised."""

    signals: tuple[EdfSignal, ...]
    sample_bytes: int
    record_bytes: int
    record_s: float
    n_records: int
    is_cut_off: bool
    has_extra_bytes: bool
    is_discontinuous: bool
    start: datetime | None

    def record_offset(self, record: int) -> int:
        return _FIXED_BYTES * (1 + len(self.signals)) + record * self.record_bytes


def decode_text(raw: bytes) -> str:
    """The standard asks for ASCII or UTF-8, but older exporters write Latin-1."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def read_header(file: BinaryIO) -> EdfHeader:
    fixed = _header_bytes(file, _FIXED_BYTES)
    sample_bytes = 3 if fixed[0] == 0xFF else 2
    n_signals = int(_number(fixed[252:256], "number of signals"))
    if not 1 <= n_signals <= 9999:
        raise DamagedFileError("its header lists no signals")
    check_channels(n_signals)
    signals = _read_signals(file, n_signals, sample_bytes)
    record_bytes = signals[-1].span.stop
    record_s = _number(fixed[244:252], "record duration")
    if not record_bytes:
        raise DamagedFileError("its signals have no samples")
    for signal in signals:
        is_sampled = signal.samples_per_record and not signal.is_annotations
        if is_sampled and not (
            record_s and is_plausible_rate(signal.samples_per_record / record_s)
        ):
            raise DamagedFileError("its header gives an impossible sampling rate")
    promised = int(_number(fixed[236:244], "number of records"))
    whole, spare_bytes = divmod(os.fstat(file.fileno()).st_size - file.tell(), record_bytes)
    if not whole:
        raise DamagedFileError("it ends before its first samples")
    is_count_known = promised > 0  # a recorder that never closed the file leaves -1 or 0
    return EdfHeader(
        signals=signals,
        sample_bytes=sample_bytes,
        record_bytes=record_bytes,
        record_s=record_s,
        n_records=min(whole, promised) if is_count_known else whole,
        is_cut_off=whole < promised if is_count_known else spare_bytes > 0,
        has_extra_bytes=is_count_known and whole > promised,
        is_discontinuous=fixed[195:197] == b"+D",
        start=_start(fixed),
    )


def _read_signals(file: BinaryIO, n_signals: int, sample_bytes: int) -> tuple[EdfSignal, ...]:
    columns = [
        [_header_bytes(file, size) for _ in range(n_signals)] for size in _SIGNAL_FIELD_BYTES
    ]
    signals = []
    offset = 0
    for label, transducer, unit, *limits, _, count, _ in zip(*columns, strict=True):
        n_samples = int(_number(count, "number of samples"))
        if n_samples < 0:
            raise DamagedFileError("its header gives a negative number of samples")
        name = _text(label)
        if name.endswith("DF Annotations"):
            limits = [b"0"] * 4  # they mean nothing here, and some writers leave them blank
        low, high, digital_low, digital_high = (_number(limit, "range") for limit in limits)
        span = slice(offset, offset + n_samples * sample_bytes)
        ranges = (low, high), (digital_low, digital_high)
        signals.append(EdfSignal(name, _text(transducer), _text(unit), *ranges, n_samples, span))
        offset = span.stop
    return tuple(signals)


def _header_bytes(file: BinaryIO, size: int) -> bytes:
    raw = file.read(size)
    if len(raw) < size:
        raise DamagedFileError("it ends inside its header")
    return raw


def _text(raw: bytes) -> str:
    return decode_text(raw).strip("\0 ")


def _number(raw: bytes, what: str) -> float:
    try:
        number = float(_text(raw).replace(",", "."))
    except ValueError:
        number = math.nan
    if not abs(number) < 1e15:
        raise DamagedFileError(f"its header gives {_text(raw)!r} as a {what}")
    return number


def _start(fixed: bytes) -> datetime | None:
    """EDF names no time zone, so its clock time is taken as UTC."""
    if fixed[88:].startswith(b"Startdate X"):
        return None
    try:
        day, month, year, hour, minute, second = (
            int(fixed[at : at + 2]) for at in (168, 171, 174, 176, 179, 182)
        )
        in_full = re.match(rb"Startdate \d\d-\w{3}-(\d{4})", fixed[88:])
        year = int(in_full[1]) if in_full else year + (1900 if year >= 85 else 2000)
        return datetime(year, month, day, hour, minute, second, tzinfo=UTC)
    except ValueError:
        return None
