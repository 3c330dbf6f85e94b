"""The one folder whose files a page may name."""

import os
import re
from datetime import datetime
from itertools import count
from pathlib import Path

from mindlark.app.web.choices import Choices
from mindlark.core import MindlarkError, Recording
from mindlark.formats.marker_files import SIDECAR_ENDINGS
from mindlark.formats.registry import READERS, read_recording

# The first suffix is the one that new files get. A recording under any other is known by its head.
_SUFFIXES = {
    "recordings": (".xdf", ".edf", ".bdf", ".csv"),
    "models": (".mlk",),
    "rounds": (".json",),
}
_UNSAFE_NAME = re.compile(r"^\.|[/\\:\x00-\x1f]")
_LONGEST_STEM = 60
_HEAD_BYTES = 4096


class DataFolder:
    def __init__(self, root: str | Path) -> None:
        self.root = Path(root).expanduser().resolve()
        for kind in _SUFFIXES:
            self.folder(kind)
        self.choices = Choices(self.root / "choices.json")

    def folder(self, kind: str) -> Path:
        if kind not in _SUFFIXES:
            raise MindlarkError(f"There are no {kind}.", f"Choose from {', '.join(_SUFFIXES)}.")
        try:
            (self.root / kind).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise MindlarkError(
                f"Cannot keep data in {self.root}: {error.strerror}.",
                "Choose another folder with --data-dir.",
            ) from error
        return self.root / kind

    def files(self, kind: str) -> list[Path]:
        """Newest first."""
        held = [path for path in self.folder(kind).iterdir() if self._holds(kind, path.name)]
        return sorted(held, key=lambda path: (path.stat().st_mtime, path.name), reverse=True)

    def existing(self, kind: str, name: str) -> Path:
        folder = self.folder(kind)
        if not self._holds(kind, name):
            raise MindlarkError(
                f"There is no {name} among the {kind}.", f"Choose a file that is in {folder}."
            )
        return folder / name

    def read(self, name: str) -> Recording:
        """With what the user has said of the file."""
        return read_recording(self.existing("recordings", name), **self.choices.file_options(name))

    def new(self, kind: str, stem: str) -> Path:
        """An unused path, named after `stem` and the time."""
        folder = self.folder(kind)
        stem = re.sub(r"[^\w-]+", "-", stem)[:_LONGEST_STEM].strip("-") or "untitled"
        stem += datetime.now().strftime("-%Y-%m-%d-%H%M%S")
        names = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        paths = (folder / f"{name}{_SUFFIXES[kind][0]}" for name in names)
        return next(path for path in paths if not os.path.lexists(path))

    def _holds(self, kind: str, name: str) -> bool:
        path = self.root / kind / name
        if _UNSAFE_NAME.search(name) or not os.path.isfile(path):
            return False
        if not path.resolve().is_relative_to(self.root):
            return False
        if name.lower().endswith(SIDECAR_ENDINGS):  # read with its recording
            return False
        if name.lower().endswith(_SUFFIXES[kind]):
            return True
        return kind == "recordings" and _is_recording(path)


def _is_recording(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return False
    return bool(head) and any(reader.recognises(head) for reader in READERS)
