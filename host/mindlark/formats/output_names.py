"""Names under which Windows would take a recording, and keep no file of it."""

import re
import sys
from pathlib import Path, PureWindowsPath

from mindlark.core import MindlarkError

_FORBIDDEN = re.compile(r'[<>:"|?*]')  # after a colon, NTFS writes a hidden stream
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9]) *(\.|$)", re.IGNORECASE)


def check_name(path: Path) -> None:
    if sys.platform == "win32":
        name = PureWindowsPath(path).name
        if found := _FORBIDDEN.search(name):
            raise MindlarkError(
                f"Windows allows no {found[0]} in a file's name, such as {name}.",
                "Choose another name.",
            )
        if found := _DEVICE.match(name):
            raise MindlarkError(
                f"Windows takes {name} for its device {found[1].upper()}.", "Choose another name."
            )
