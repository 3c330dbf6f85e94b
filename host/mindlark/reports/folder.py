"""A report replaces an earlier one of its kind, and no other file."""

import codecs
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from mindlark.core import MindlarkError

_HEAD_BYTES = 4096


def refuse_other_files(folder: Path, openings: Mapping[str, bytes]) -> None:
    """`openings` maps each file to be written to bytes that an earlier one has near its start."""
    if os.path.exists(folder) and not folder.is_dir():
        raise MindlarkError(f"{folder} is a file.", "Give -o a folder for the report and tables.")
    for name, opening in openings.items():
        path = folder / name
        if os.path.lexists(path) and opening not in _head(path):
            raise MindlarkError(
                f"{path} exists and is not from an earlier report, so it is left as it is.",
                "Give -o another folder, or move that file.",
            )


def table_opening(header: Sequence[str]) -> bytes:
    return codecs.BOM_UTF8 + f"{','.join(header)}\r\n".encode()


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError:
        return b""
