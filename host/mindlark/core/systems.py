"""Advice that suits the system on which Mindlark runs."""

import re
import shlex
import sys
from collections.abc import Sequence


def for_system(*, linux: str, macos: str, windows: str) -> str:
    return {"darwin": macos, "win32": windows}.get(sys.platform, linux)


def example_port() -> str:
    return for_system(linux="/dev/ttyUSB0", macos="/dev/cu.usbserial-0001", windows="COM3")


def shell_command(words: Sequence[str]) -> str:
    """A line to paste into this system's shell. On Windows no word may hold a double quote."""
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(f'"{word}"' if re.search(r"[\s&()^,;=']", word) else word for word in words)
