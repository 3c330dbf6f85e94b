"""EEGLAB's .set, which is a MATLAB file, through MNE."""

import struct
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from mindlark.core import MindlarkError, Recording
from mindlark.formats.errors import (
    MAX_LOADED_VALUES,
    DamagedFileError,
    OverLimitError,
    check_loadable,
)
from mindlark.formats.markers import plain_label
from mindlark.formats.mne.files import read_with_mne

_HEADER_BYTES = 128
_COMPRESSED = 15
_MOST_EXPANDED_BYTES = 4 * MAX_LOADED_VALUES  # EEGLAB's samples are 32-bit


def is_matlab(head: bytes) -> bool:
    return head.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file"))


def read_eeglab(path: Path) -> Recording:
    recording = read_with_mne(path, "EEGLAB", _open)
    markers = tuple(replace(m, label=plain_label(m.label)) for m in recording.markers)
    return replace(recording, markers=markers)


def _open(mne: Any, path: Path) -> Any:
    from scipy.io import loadmat

    _check_expanded_size(path)
    wanted = ("EEG", "nbchan", "pnts", "trials")
    variables = loadmat(path, appendmat=False, variable_names=wanted, simplify_cells=True)
    fields = variables.get("EEG", variables)
    if not (isinstance(fields, dict) and {"nbchan", "pnts"} <= fields.keys()):
        raise MindlarkError(
            f"{path} is a MATLAB file, but not an EEGLAB dataset.",
            "Save its samples as CSV, a row for each, with writematrix, and add --rate.",
        )
    check_loadable(int(fields["pnts"]), int(fields["nbchan"]))
    if int(fields.get("trials", 1)) != 1:
        raise MindlarkError(
            f"{path} is cut into epochs.", "Give the continuous dataset that they were cut from."
        )
    del variables, fields
    try:
        return mne.io.read_raw_eeglab(path, preload=True)
    except FileNotFoundError as error:
        raise MindlarkError(
            f"{path} keeps its samples in an .fdt file, which is missing.",
            "Put the .set and .fdt files in one folder.",
        ) from error


def _check_expanded_size(path: Path) -> None:
    """A compressed variable starts with its own size, so little has to be expanded to learn it."""
    total = 0
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if header.startswith(b"MATLAB 7.3"):
            raise MindlarkError(
                f"{path} is in MATLAB's version 7.3, which Mindlark does not read.",
                "In EEGLAB, save it with pop_saveset's 'version' set to '7', or export EDF.",
            )
        tag = struct.Struct("<II" if header.endswith(b"IM") else ">II")
        while len(raw := file.read(tag.size)) == tag.size:
            (kind, size), start = tag.unpack(raw), file.tell()
            if kind == _COMPRESSED:
                raw = zlib.decompressobj().decompress(file.read(1024), tag.size)
            if len(raw) < tag.size:
                raise DamagedFileError("it ends too early")
            total += tag.unpack(raw)[1]
            file.seek(start + size)
    if total >= _MOST_EXPANDED_BYTES:
        raise OverLimitError(f"expands past the limit of {_MOST_EXPANDED_BYTES // 2**30} GiB")
