"""Where the firmware sources are: inside an installed wheel, or beside host/ in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def firmware_root() -> Path:
    """The folder that holds the firmware_* folders."""
    installed = _PACKAGE / "_firmware"
    return installed if installed.is_dir() else _PACKAGE.parents[1]
