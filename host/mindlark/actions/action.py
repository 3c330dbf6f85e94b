"""One entry of an actions file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mindlark.core import MindlarkError

MODES = ("press", "hold", "toggle", "on", "off")


@dataclass(frozen=True, eq=False)
class Action:
    """`number` counts from 1. `kind` is the target's key in the file, and `target` its value.

    `name` is what the target is told, and `settings` holds the keys that only its kind has.
    """

    number: int
    on: str
    name: str
    kind: str
    target: Any
    mode: str = "press"
    double: bool = False
    after_s: float | None = None
    repeat_s: float | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def gesture(self) -> str:
        if self.after_s:
            return f"{self.on} for {self.after_s:g} s"
        return f"{self.on} twice" if self.double else self.on

    def to_json(self) -> dict[str, Any]:
        """Without its target, whose address may be private."""
        return {"action": self.number, "on": self.on, "mode": self.mode, "target": self.kind}


class ActionError(MindlarkError):
    """A `fault` at `key` of the action with this `number`. The file says `where` that is."""

    def __init__(self, number: int, key: str, fault: str, remedy: str, where: str = "") -> None:
        super().__init__(f"{where}: {fault}" if where else fault, remedy)
        self.number, self.key, self.fault = number, key, fault


def state_text(is_on: bool) -> str:
    return "ON" if is_on else "OFF"
