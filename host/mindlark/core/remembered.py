"""The addresses of this user's receivers and bridges, by name. `mindlark flash` learns them."""

import json
import os
import re
from pathlib import Path
from typing import Literal

from platformdirs import user_config_path

from mindlark.core.errors import MindlarkError
from mindlark.core.output_files import replacing

Kind = Literal["receivers", "bridges"]

_NAME = re.compile(r"[^\W\d_][\w-]{0,31}")  # no dot or colon, so it cannot pass for an address


def config_dir() -> Path:
    """The folder that MINDLARK_CONFIG names, or else the system's usual place."""
    return Path(os.environ.get("MINDLARK_CONFIG") or user_config_path("mindlark", False))


def addresses_path() -> Path:
    return config_dir() / "boards.json"


def checked_name(name: str) -> str:
    if not _NAME.fullmatch(name):
        raise MindlarkError(
            f"A board cannot be called {name!r}.",
            "Give --name a letter and then letters, digits, - or _, up to 32 in all.",
        )
    return name.casefold()


def remembered(kind: Kind) -> dict[str, str]:
    """Each name's HOST:PORT, with the newest last."""
    return _load().get(kind, {})


def remember(kind: Kind, name: str, address: str) -> None:
    """The name passes from any board that had it."""
    stored, name = _load(), checked_name(name)
    others = {other: at for other, at in stored.get(kind, {}).items() if other.casefold() != name}
    stored[kind] = others | {name: address}
    with replacing(addresses_path()) as scratch:
        scratch.write_text(json.dumps(stored, indent=2, ensure_ascii=False) + "\n", "utf-8")


def recalled(kind: Kind, text: str) -> str:
    """A remembered NAME or NAME:PORT as HOST:PORT, and any other text as it is."""
    name, colon, port = text.strip().partition(":")
    if _NAME.fullmatch(name):
        for known, address in remembered(kind).items():
            if known.casefold() == name.casefold():
                return f"{address.partition(':')[0]}:{port}" if colon else address
    return text


def naming_advice(kind: Kind) -> str:
    if names := remembered(kind):
        return f"The remembered {kind} are: {', '.join(names)}."
    return f"No {kind} are remembered: `mindlark flash {kind[:-1]}` learns the address."


def _load() -> dict[str, dict[str, str]]:
    path = addresses_path()
    try:
        stored = json.loads(path.read_bytes())
        if all(isinstance(at, str) for boards in stored.values() for at in boards.values()):
            return stored
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError, AttributeError, RecursionError):
        pass
    raise MindlarkError(
        f"Cannot read the boards' addresses in {path}.",
        'Correct it to the form {"receivers": {"NAME": "HOST:PORT"}}, or remove it.',
    )
