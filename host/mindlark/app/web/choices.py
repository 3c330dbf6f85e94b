"""What the user has set on the pages. It outlives a reload, a tab and the app itself."""

import json
import threading
from pathlib import Path
from typing import Any

from mindlark.core import MindlarkError
from mindlark.core.output_files import replacing

Choice = str | list[str]
_UNSAVED = {"osc"}  # so that a receiver that was flashed since is offered


class Choices:
    """A damaged file is set aside, and `trouble` says so."""

    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()
        self.all: dict[str, Choice] = {}
        self.trouble = ""
        try:
            self.all = _checked(json.loads(path.read_bytes()))
        except FileNotFoundError:
            pass
        except (OSError, ValueError, RecursionError):
            self.trouble = f"{path} cannot be read, so the pages start with their defaults."

    def set(self, key: str, choice: Choice) -> None:
        with self._lock:
            self.all = self.all | {key: choice}
            saved = {name: one for name, one in self.all.items() if name not in _UNSAVED}
            with replacing(self._path) as scratch:
                scratch.write_text(json.dumps(saved, indent=2) + "\n", encoding="utf-8")
                if self.trouble and self._path.exists():
                    self._path.replace(self._path.with_suffix(".damaged"))
            self.trouble = ""

    def file_options(self, name: str) -> dict[str, Any]:
        """What the user has said of a recording, as `read_recording` takes it."""
        keys = ("rate_hz", "board", "channel_names")
        given = {key: str(self.all.get(f"{key}/{name}", "")).strip() for key in keys}
        options: dict[str, Any] = {key: text for key, text in given.items() if text}
        if text := given["rate_hz"]:
            try:
                options["rate_hz"] = float(text.lower().removesuffix("hz"))
            except ValueError:
                remedy = "Give --rate in Hz, such as 250."
                raise MindlarkError(f"{text} is not a sampling rate.", remedy) from None
        return options


def _checked(stored: Any) -> dict[str, Choice]:
    if not isinstance(stored, dict):
        raise ValueError("not an object")
    for choice in stored.values():
        if not isinstance(choice, str | list) or not all(isinstance(one, str) for one in choice):
            raise ValueError("not text")
    return stored
