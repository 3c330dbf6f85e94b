"""What an action asks of its target, and what targets share: secrets and placeholders."""

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import ClassVar
from urllib.parse import SplitResult, urlsplit

from mindlark.actions.action import Action, ActionError, state_text
from mindlark.core import MindlarkError

TIMEOUT_S = 2.0
# Only these, so that a file from a stranger, or a page, cannot send off any other variable.
_SECRET_NAME = re.compile(r"MINDLARK_[A-Z0-9_]+")


class Target(ABC):
    """The link that `actions` share. Making one opens nothing, and refuses what can never work.

    `connect`, `send` and `close` may block, as they have a thread of their own. They raise
    `AbsentError` if the message may not have been heard. No error holds a secret.
    """

    keys: ClassVar[Mapping[str, type]]  # of the file: the one that names it, then its settings
    name: str

    @abstractmethod
    def __init__(self, actions: Sequence[Action], folder: Path) -> None:
        """Paths in the actions start from `folder`."""

    @staticmethod
    @abstractmethod
    def check(action: Action) -> None:
        """Refuse what is wrong on any computer."""

    @staticmethod
    def link(action: Action) -> Hashable:
        """Equal for actions that share a target."""
        return repr((action.target, sorted(action.settings.items())))

    def switch(self, action: Action) -> Hashable:
        """Equal for actions that put the same thing on and off."""
        return repr(action.target), action.name

    def holds(self, action: Action) -> bool:
        """Whether what it puts on must be let go when the signal is lost."""
        return action.mode == "hold"

    def connect(self) -> bool:
        """Called before each message and between them. True if it made a new connection."""
        return False

    @abstractmethod
    def send(self, action: Action, is_on: bool) -> None: ...

    def close(self) -> None:  # noqa: B027 - some keep nothing open
        pass


def mistake(action: Action, cause: str, remedy: str, key: str = "") -> ActionError:
    return ActionError(action.number, key or action.kind, cause, remedy)


def refusal(action: Action, error: MindlarkError) -> ActionError:
    return mistake(action, error.cause, error.remedy)


def split_address(action: Action, schemes: Sequence[str], example: str) -> SplitResult:
    """Its URL, checked. Errors do not quote it, as it may hold a secret."""
    try:
        url = urlsplit(action.target.strip())
        host = (url.hostname or "").encode("idna")
        is_sound = url.scheme in schemes and host and b" " not in host and url.port != 0
    except ValueError:
        is_sound = False
    if not is_sound:
        raise mistake(action, "This address cannot be understood.", f"Write it as {example}.")
    if url.password is not None:
        raise mistake(
            action,
            "A password does not belong in this file.",
            "Keep only the user's name in the address. Put the password in an environment "
            'variable, and name that: secret_env = "MINDLARK_PASSWORD".',
        )
    if not _SECRET_NAME.fullmatch(action.settings.get("secret_env", "MINDLARK_X")):
        raise mistake(
            action,
            "secret_env is not the name of one of Mindlark's variables.",
            "Give a name in capitals that starts with MINDLARK_, and not the secret itself.",
            "secret_env",
        )
    return url


def server_name(url: SplitResult) -> str:
    return f"{url.scheme}://{url.netloc.rpartition('@')[2]}"


def read_secret(action: Action) -> str | None:
    if (name := action.settings.get("secret_env")) is None:
        return None
    if not (secret := os.environ.get(name, "").strip("\r\n")) or not secret.isprintable():
        cause = f"The environment variable {name} is not set to a line of text."
        raise mistake(action, cause, "Set it, then start Mindlark again.", "secret_env")
    return secret


def filled(
    text: str, action: Action, is_on: bool, escape: Callable[[str], str] = str, **more: str
) -> str:
    """With {on}, {name} and {state} replaced, in one pass, so a name is never a placeholder."""
    values = {"on": action.on, "name": action.name, "state": state_text(is_on), **more}
    return re.sub(
        r"\{(\w+)\}", lambda at: escape(values[at[1]]) if at[1] in values else at[0], text
    )
