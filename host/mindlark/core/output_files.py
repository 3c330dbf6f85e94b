"""Writing a file so that it appears whole or not at all."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mindlark.core.errors import MindlarkError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` if the block ends without an error."""
    if os.path.isdir(path):
        raise MindlarkError(f"{path} is a folder.", "Give a file name to write to.")
    scratch = path.with_name(f".{os.getpid()}.partial.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        remedy = "Choose a folder that you may write to, on a disk with free space."
        if sys.platform == "win32" and isinstance(error, PermissionError):
            remedy = "Close any program that has it open, or choose a folder that you may write to."
        raise MindlarkError(f"Cannot write {path}: {error.strerror or error}.", remedy) from error
