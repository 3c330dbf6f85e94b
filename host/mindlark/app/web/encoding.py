"""Values as JSON that a browser accepts."""

import json
import math
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mindlark.core import MindlarkError
from mindlark.core.errors import advice_json


def to_json(value: Any) -> str:
    """NaN and infinity become null."""
    return json.dumps(_plain(value), separators=(",", ":"), allow_nan=False)


def error_json(error: MindlarkError) -> dict[str, Any]:
    """For a page, which puts its own controls in place of the options."""
    return _plain(error) | advice_json([error.cause, error.remedy])


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind == "f":
            floats: NDArray[Any] = np.asarray(value)
            return np.where(np.isfinite(floats), floats.astype(object), np.array(None)).tolist()
        return value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, MindlarkError):
        return {"cause": value.cause, "remedy": value.remedy}
    if is_dataclass(value) and not isinstance(value, type):
        return _plain(asdict(value))
    return str(value) if isinstance(value, Path) else value
