"""The exception for problems that a user can fix, and advice that names what to change."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self


@dataclass(frozen=True)
class Option:
    """Something that the user can set: a flag on the command line, and a control in the app.

    `value` is what to set it to or, with `is_example`, only the sort of thing. `text` is how the
    command line words it, if not as the flag and the value.
    """

    name: str
    value: str = ""
    is_example: bool = False
    text: str = ""

    def __str__(self) -> str:
        return self.text or f"--{self.name} {self.value}".rstrip()


class Advice(str):
    """A cause, a remedy or a note in the command line's words, which keeps its options as data.

    Any other operation on it gives plain text, so join it to more by making another.
    """

    parts: tuple[str | Option, ...]

    def __new__(cls, *parts: str | Option) -> Self:
        advice = super().__new__(cls, "".join(map(str, parts)))
        advice.parts = tuple(
            inner for part in parts for inner in (part.parts if isinstance(part, cls) else [part])
        )
        return advice


def sentences(texts: Iterable[str]) -> Advice:
    """Joined by spaces, with their options kept."""
    return Advice(*[part for text in texts for part in (" ", text)][1:])


def options_in(text: str) -> list[Option]:
    return [part for part in getattr(text, "parts", ()) if isinstance(part, Option)]


def advice_json(texts: Iterable[str]) -> dict[str, dict[str, list[object]]]:
    """To go beside `texts` in JSON: under "advice", the parts of each that names an option."""
    found: dict[str, list[object]] = {
        str(text): [
            vars(part) | {"text": str(part)} if isinstance(part, Option) else part
            for part in text.parts
        ]
        for text in texts
        if isinstance(text, Advice) and options_in(text)
    }
    return {"advice": found} if found else {}


class MindlarkError(Exception):
    """A cause and its remedy. The command line prints both, with no traceback."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    @cached_property  # which, unlike a property, a subclass may set
    def options(self) -> list[Option]:
        """What the remedy says to change, where it is an `Advice`."""
        return options_in(self.remedy)

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy}"


class AbsentError(MindlarkError):
    """A device or a server is not there, or not ready. Waiting may be enough."""
