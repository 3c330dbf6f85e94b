"""A key, a chord or a mouse button, for whichever program has the focus."""

import time
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import ClassVar

from mindlark.actions.action import Action
from mindlark.actions.targets import base
from mindlark.actions.targets.keyboards import BUTTONS, KEY_NAMES, Keyboard, choose_keyboard
from mindlark.core import MindlarkError

_TAP_S = 0.02  # a game that looks at the keys once a frame would miss a shorter press
_SPELLINGS = {
    "escape": "esc",
    "return": "enter",
    "control": "ctrl",
    "option": "alt",
    "del": "delete",
    "plus": "+",
    "left_click": "click",
    **dict.fromkeys(("command", "super", "win"), "cmd"),
}


def chord(action: Action) -> tuple[str, ...]:
    """Its keys, in the order in which they go down."""
    text = action.target.strip().lower()
    names = ("_".join(word.split()) for word in (text.split("+") if text != "+" else [text]))
    return tuple(dict.fromkeys(_SPELLINGS.get(name, name) for name in names))


class KeyTarget(base.Target):
    keys: ClassVar[Mapping[str, type]] = {"key": str}
    name = "The keyboard"

    def __init__(self, actions: Sequence[Action], folder: Path) -> None:
        try:
            self._open = choose_keyboard()
        except MindlarkError as error:
            raise base.refusal(actions[0], error) from None
        for action in actions:
            if lacking := [name for name in chord(action) if not self._open.has(name)]:
                cause = f"This system cannot press {lacking[0]}."
                raise base.mistake(action, cause, "Choose another key.")
        self._keyboard: Keyboard | None = None
        self._down: set[tuple[str, ...]] = set()

    @staticmethod
    def check(action: Action) -> None:
        for name in chord(action):
            if len(name) != 1 and name not in (*KEY_NAMES, *BUTTONS):
                raise base.mistake(
                    action,
                    f'There is no key "{name}".',
                    "Give a letter, a digit or one of these, joined by + for a chord: "
                    f"{', '.join([*BUTTONS, *KEY_NAMES, 'plus'])}.",
                )

    @staticmethod
    def link(action: Action) -> Hashable:
        return None

    def switch(self, action: Action) -> Hashable:
        return chord(action)

    def holds(self, action: Action) -> bool:
        return action.mode in ("hold", "toggle", "on")  # no key may stay down

    def connect(self) -> bool:
        if self._keyboard:
            return False
        self._keyboard = self._open()
        return True

    def send(self, action: Action, is_on: bool) -> None:
        try:
            self._move(chord(action), is_on)
            if action.mode == "press":
                time.sleep(_TAP_S)
                self._move(chord(action), False)
        except Exception:
            self.close()  # the display may have gone
            raise

    def close(self) -> None:
        keyboard, self._keyboard, self._down = self._keyboard, None, set()
        if keyboard:
            keyboard.close()

    def _move(self, keys: tuple[str, ...], is_down: bool) -> None:
        assert self._keyboard
        self._down.discard(keys)
        # Chords may share a modifier.
        others = {name for held in self._down for name in held}
        for name in keys if is_down else reversed(keys):
            if name not in others:
                self._keyboard.move(name, is_down)
        if is_down:
            self._down.add(keys)
