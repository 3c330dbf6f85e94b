"""GDF, FIF and BrainVision through MNE, which by itself would go by a file's extension."""

import html
import re
import shutil
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mindlark.core import MindlarkError, Recording
from mindlark.formats.edf.header import decode_text
from mindlark.formats.errors import (
    DamagedFileError,
    OverLimitError,
    check_channels,
    check_loadable,
    check_size,
)
from mindlark.formats.mne.raw import build_raw, from_mne, import_mne
from mindlark.formats.signal_kinds import microvolts_per_unit
from mindlark.formats.stores import is_plausible_rate, read_exactly
from mindlark.formats.tables.marker_table import MarkerTable
from mindlark.formats.tables.text import read_head

_FIF_FILE_ID = bytes.fromhex("00000064 0000001f 00000014")  # the first tag: kind, type and size
_FIF_MOST_BYTES = 2_000_000_000  # MNE would split a larger file
_FIF_EVENTS_BYTES = 2**31
_CHARACTER_NUMBER = re.compile(r"&#\d{3,7};")
_GDF = re.compile(rb"GDF \d\.\d\d")
_GDF_BLOCK_BYTES = 256
_GDF_UNIT_CODES = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_BRAINVISION = re.compile(rb"(?:\xef\xbb\xbf)?Brain ?Vision [\w -]*?(Header|Marker) File")
_BRAINVISION_HEADER_BYTES = 2**30
# These concern what is not used here, or what is put right here.
_HARMLESS_WARNING = re.compile(
    "naming conventions|pass filter|pass frequency|misc|montage|coordinate|physical dimension", re.I
)


def is_fif(head: bytes) -> bool:
    return head.startswith(_FIF_FILE_ID)


def is_gdf(head: bytes) -> bool:
    return _GDF.match(head) is not None


def is_brainvision(head: bytes) -> bool:
    return _BRAINVISION.match(head) is not None


def read_fif(path: Path) -> Recording:
    try:
        recording = read_with_mne(path, "FIF", _open_fif)
    except DamagedFileError as error:
        try:
            read_fif_markers(path)
        except DamagedFileError:
            raise error from None
        raise MindlarkError(
            f"{path} holds only markers.", "Name the recording, and give this file to --markers."
        ) from None
    markers = tuple(replace(m, label=_as_written(m.label)) for m in recording.markers)
    return replace(recording, markers=markers)


def read_fif_markers(path: Path) -> MarkerTable:
    """MNE's events, which count samples."""
    mne = import_mne("Reading MNE's events")
    with tempfile.TemporaryDirectory() as folder:
        check_size(path, _FIF_EVENTS_BYTES)
        try:
            events = mne.read_events(shutil.copy(path, f"{folder}/a-eve.fif"), verbose="error")
        except Exception as error:  # MNE meets damage with errors of every type
            raise DamagedFileError("it holds no events that MNE can read") from error
    return MarkerTable(
        events[:, 0].astype(np.float64),
        np.zeros(len(events)),
        [str(code) for code in events[:, 2]],
        counts_samples=True,
        counts_from_amplifier_start=True,
        is_from_start=True,
    )


def first_sample(path: Path) -> int:
    """The number that MNE gives a recording's first sample. Only FIF starts later than 0."""
    if not is_fif(read_head(path)):
        return 0
    mne = import_mne("Reading FIF")
    with mne.use_log_level("error"):
        return int(_open_fif(mne, path).first_samp)


def read_gdf(path: Path) -> Recording:
    return read_with_mne(path, "GDF", _open_gdf)


def read_brainvision(path: Path) -> Recording:
    return read_with_mne(path, "BrainVision", _open_brainvision)


def write_fif(recording: Recording, path: Path, notes: list[str]) -> None:
    raw = build_raw(recording, notes)
    if raw.n_times * len(raw.ch_names) * 8 > _FIF_MOST_BYTES:
        raise MindlarkError(
            f"{recording.name} needs more than the 2 GB of one FIF file.", "Convert to BDF or XDF."
        )
    if any(ord(letter) > 255 for marker in recording.markers for letter in marker.label):
        notes.append("MNE will show marker text beyond Latin-1 as numbers, such as &#937;.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as folder:
        saved = Path(folder, "raw.fif")
        try:
            raw.save(saved, fmt="double", verbose="error")
        except ValueError as error:  # some text cannot be spelled in FIF
            raise MindlarkError(
                f"MNE cannot save {recording.name} as FIF: {error}.", "Convert to XDF instead."
            ) from error
        saved.replace(path)


def read_with_mne(path: Path, name: str, open_raw: Callable[[Any, Path], Any]) -> Recording:
    mne = import_mne(f"Reading {name}")
    with warnings.catch_warnings(record=True) as caught, mne.use_log_level("warning"):
        warnings.simplefilter("always")
        try:
            raw = open_raw(mne, path)
            check_loadable(int(raw.n_times), len(raw.ch_names))
            if not (raw.n_times and is_plausible_rate(raw.info["sfreq"])):
                raise DamagedFileError("it has no samples, or an impossible sampling rate")
            recording = from_mne(raw)
        except (DamagedFileError, OverLimitError, MindlarkError, PermissionError):
            raise
        except Exception as error:  # MNE meets damage with errors of every type
            reason = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
            raise DamagedFileError(f"MNE cannot read it ({reason})") from error
    said = dict.fromkeys(str(w.message) for w in caught if w.category is RuntimeWarning)
    notes = [f"MNE reports: {text}" for text in said if not _HARMLESS_WARNING.search(text)]
    return replace(recording, name=path.name, notes=(*notes, *recording.notes))


def _as_written(label: str) -> str:
    """MNE writes text beyond Latin-1 as character numbers, and does not turn them back."""
    return _CHARACTER_NUMBER.sub(lambda match: html.unescape(match[0]), label)


def _open_fif(mne: Any, path: Path) -> Any:
    if path.suffix not in ("", ".gz"):
        return mne.io.read_raw_fif(path)
    check_loadable(path.stat().st_size // 4, 1)
    with path.open("rb") as file:
        return mne.io.read_raw_fif(file, preload=True)


def _open_gdf(mne: Any, path: Path) -> Any:
    with path.open("rb") as file:
        fixed = read_exactly(file, 0, _GDF_BLOCK_BYTES)
        is_first_version = float(fixed[4:8]) < 1.9
        n_channels = int.from_bytes(fixed[252 : 256 if is_first_version else 254], "little")
        check_channels(n_channels)
        fields = read_exactly(file, _GDF_BLOCK_BYTES, _GDF_BLOCK_BYTES * n_channels)
        n_records = int.from_bytes(fixed[236:244], "little", signed=True)
        per_record = np.frombuffer(fields, "<u4", n_channels, 216 * n_channels)
        if not 0 < n_records * int(per_record.sum()) <= path.stat().st_size:
            raise DamagedFileError("it does not hold the samples that its header states")
        check_loadable(n_records * int(per_record.max()), n_channels)
        file.seek(0)
        raw = mne.io.read_raw_gdf(file, preload=True)
    if len(set(per_record)) > 1:
        warnings.warn("Slower channels were resampled to the fastest rate.", RuntimeWarning, 1)
    types = raw.get_channel_types()
    for at, factor in enumerate(_gdf_corrections(fields, n_channels, is_first_version)):
        if factor != 1 and types[at] != "stim":
            raw.apply_function(partial(np.multiply, factor), picks=[at])
    return raw


def _gdf_corrections(fields: bytes, n_channels: int, is_first_version: bool) -> list[float]:
    """MNE takes any unit that it does not know for volts, such as 'mV' in GDF 1."""
    width = 8 if is_first_version else 6
    codes = np.frombuffer(fields, "<u2", n_channels, 102 * n_channels)
    factors = []
    for at, code in enumerate(codes.tolist()):
        unit = decode_text(fields[96 * n_channels + width * at :][:width]).strip("\0 ")
        is_known = unit.startswith("uV") if is_first_version else code in (4274, 4275)
        if not is_first_version:
            unit = _GDF_UNIT_CODES.get(code, unit)
        factors.append(1.0 if is_known else (microvolts_per_unit(unit) or 1.0) / 1e6)
    return factors


def _open_brainvision(mne: Any, path: Path) -> Any:
    check_size(path, _BRAINVISION_HEADER_BYTES)
    content = path.read_bytes()
    if (match := _BRAINVISION.match(content)) and match[1] == b"Marker":
        raise MindlarkError(f"{path} holds only markers.", "Name the .vhdr file beside it.")
    text = decode_text(content)
    check_channels(int(_setting(text, "NumberOfChannels") or 0))
    data = _companion(path, _setting(text, "DataFile"), ".eeg")
    if data is None:
        raise MindlarkError(
            f"{path} keeps its samples in {_setting(text, 'DataFile')!r}, which is missing.",
            "Put the .vhdr, .vmrk and .eeg files in one folder.",
        )
    check_size(data)
    markers = _companion(path, _setting(text, "MarkerFile"), ".vmrk")
    if markers is None and _setting(text, "MarkerFile"):
        warnings.warn("The marker file is missing, so there are no markers.", RuntimeWarning, 1)
    overrides = {"data_fname": str(data), "marker_fname": str(markers) if markers else False}
    with tempfile.TemporaryDirectory() as folder:
        header = Path(folder, "header.ahdr" if path.suffix == ".ahdr" else "header.vhdr")
        shutil.copyfile(path, header)
        return mne.io.read_raw_brainvision(header, overrides=overrides)


def _setting(header: str, key: str) -> str:
    match = re.search(rf"^{key} *=(.*)$", header, re.IGNORECASE | re.MULTILINE)
    return match[1].strip() if match else ""


def _companion(header: Path, name: str, suffix: str) -> Path | None:
    """The file that the header names or, if all three were renamed, the one named like it."""
    choices = (header.parent / name, header.with_suffix(suffix))
    return next((path.absolute() for path in choices if path.is_file() and path != header), None)
