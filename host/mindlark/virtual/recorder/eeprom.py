"""The file in which a virtual recorder keeps its EEPROM."""

from pathlib import Path

from mindlark.core import MindlarkError

_ERASED = b"\xff" * 4096


def eeprom_file(path: Path) -> Path:
    """`path`, made as an erased EEPROM if it is missing. Any other kind of file is refused."""
    try:
        if not path.exists():
            path.write_bytes(_ERASED)
    except OSError as error:
        raise MindlarkError(
            f"Cannot make {path}: {error.strerror}.",
            "Name a file in a folder that you may write to.",
        ) from error
    if not path.is_file() or path.stat().st_size != len(_ERASED):
        raise MindlarkError(
            f"{path} is not an EEPROM image, which is a file of {len(_ERASED)} bytes.",
            "Name a file that does not exist yet, and it will be made.",
        )
    return path
