"""The model file: a ZIP archive of model.json and one .npy file per array. Nothing is pickled."""

import io
import json
import lzma
import math
import zipfile
import zlib
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mindlark.core import MindlarkError
from mindlark.core.output_files import replacing
from mindlark.decoding.model import Model, damaged_model
from mindlark.decoding.switch import MEMORY_WINDOWS

FORMAT_NAME = "mindlark-model"
FORMAT_VERSION = 2
MAX_EXPANDED_BYTES = 512 * 2**20
MAX_RATE_HZ = 20_000
_DESCRIPTION = "model.json"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


def save_model(model: Model, path: str | Path) -> None:
    """Write `model`. The same model always gives the same bytes."""
    # A reader of version 1 would find no intent for such a switch, and silently command nothing.
    version = 2 if MEMORY_WINDOWS in model.settings else 1
    description = {"format": FORMAT_NAME, "version": version} | describe_model(model)
    description["arrays"] = list(model.arrays)
    members = {_DESCRIPTION: json.dumps(description, indent=1, allow_nan=False).encode()}
    for name, array in model.arrays.items():
        content = io.BytesIO()
        np.save(content, np.ascontiguousarray(array), allow_pickle=False)
        members[f"{name}.npy"] = content.getvalue()
    with replacing(Path(path)) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


def describe_model(model: Model) -> dict[str, Any]:
    """Everything but the arrays."""
    return {f.name: getattr(model, f.name) for f in fields(model) if f.name != "arrays"}


def looks_like_model(path: Path) -> bool:
    """Whether the file starts as a model does, even if the rest of it is damaged."""
    try:
        with path.open("rb") as file:
            head = file.read(64)
    except OSError:
        return False
    return head.startswith(b"PK") and _DESCRIPTION.encode() in head


def load_model(path: str | Path) -> Model:
    path = Path(path)
    if not path.is_file():
        raise MindlarkError(
            f"There is no model file {path}.", "Check the path, or make one with `mindlark train`."
        )
    try:
        with zipfile.ZipFile(path) as archive:
            return _read_archive(archive, str(path))
    except PermissionError as error:
        raise MindlarkError(f"You may not read {path}.", "Check its permissions.") from error
    except _DAMAGE as error:
        raise damaged_model(str(path), str(error).rstrip(".")) from error


def _read_archive(archive: zipfile.ZipFile, name: str) -> Model:
    if sum(member.file_size for member in archive.infolist()) > MAX_EXPANDED_BYTES:
        raise ValueError(f"it expands to more than {MAX_EXPANDED_BYTES // 2**20} MiB")
    description = json.loads(
        archive.read(_DESCRIPTION), parse_float=_finite, parse_constant=_finite
    )
    if description["format"] != FORMAT_NAME:
        raise ValueError("it names another format")
    if description["version"] > FORMAT_VERSION:
        raise MindlarkError(
            f"{name} is a version {description['version']} model, from a newer Mindlark; "
            f"this one reads up to version {FORMAT_VERSION}.",
            "Upgrade Mindlark, or train the model again with this version.",
        )
    model = Model(
        task=_typed(description, "task", str),
        pipeline=_typed(description, "pipeline", str),
        kind=_typed(description, "kind", str),
        classes=_names(description, "classes"),
        channels=_names(description, "channels"),
        rate_hz=_typed(description, "rate_hz", int | float),
        window_s=_typed(description, "window_s", int | float),
        settings=_typed(description, "settings", dict),
        score=_typed(description, "score", dict | None),
        arrays={
            member.removesuffix(".npy"): _read_array(archive.read(member))
            for member in archive.namelist()
            if member.endswith(".npy")
        },
    )
    # A ZIP's directory has no checksum, so damage there can hide an optional array.
    if missing := set(description.get("arrays", ())) - set(model.arrays):
        raise ValueError(f"its array '{min(missing)}' is missing")
    if len(set(model.classes)) < len(model.classes):
        raise ValueError("it names a class twice")
    if not (0 < model.rate_hz <= MAX_RATE_HZ and model.window_s > 0):
        raise ValueError("its rate or window is out of range")
    return model


def _read_array(data: bytes) -> NDArray[Any]:
    """Unlike np.load, allocates nothing on the word of the header alone."""
    content = io.BytesIO(data)
    if np.lib.format.read_magic(content) != (1, 0):
        raise ValueError("an array has an unknown layout")
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(content)
    if dtype.kind not in "fiub" or math.prod(shape) * dtype.itemsize != len(data) - content.tell():
        raise ValueError("an array is not numeric or is cut short")
    values = np.frombuffer(data, dtype, offset=content.tell())
    return values.reshape(shape, order="F" if fortran_order else "C")


def _typed(description: dict[str, Any], key: str, expected: Any) -> Any:
    if key not in description or not isinstance(description[key], expected):
        raise ValueError(f"'{key}' is missing or wrong")
    return description[key]


def _names(description: dict[str, Any], key: str) -> tuple[str, ...]:
    names = _typed(description, key, list)
    if not names or not all(isinstance(name, str) for name in names):
        raise ValueError(f"'{key}' is not a list of names")
    return tuple(names)


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(f"it holds the value {text}")
    return value
