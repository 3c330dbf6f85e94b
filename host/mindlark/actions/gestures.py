"""From one command's comings and goings to the actions that fire. It knows only the signal's time.

An effort is one look, movement or clench: a command, with any dips shorter than the debounce time.
"""

import math
from collections.abc import Iterator, Sequence

from mindlark.actions.action import Action

_ROUNDING_S = 1e-6


class Gestures:
    """Tells a single effort from a double and from a long one, as far as `actions` need that.

    `double_s` is the longest pause within a double.
    """

    def __init__(self, actions: Sequence[Action], debounce_s: float, double_s: float) -> None:
        self._actions, self._debounce_s = actions, debounce_s
        self._has_double = any(action.double for action in actions)
        self._pause_s = double_s if self._has_double else debounce_s
        # A single effort is known to be one only once it is over. A hold cannot wait for that.
        has_rivals = any(action.double or action.after_s for action in actions)
        self._singles = [
            action
            for action in actions
            if has_rivals and not (action.double or action.after_s or action.mode == "hold")
        ]
        self._since_s: float | None = None
        self._ended_s = -math.inf
        self._may_be_single = self._is_second = False
        self._fired: set[Action] = set()

    def advance(self, time_s: float, is_on: bool) -> Iterator[Action]:
        """Those that fire now. A hold comes for as long as it is to be held."""
        if self._since_s is not None and not is_on:
            self._since_s, self._ended_s = None, time_s
        if self._since_s is None:
            paused_s = time_s - self._ended_s + _ROUNDING_S
            if self._may_be_single and paused_s >= self._pause_s:
                self._may_be_single = False
                yield from self._singles
            if not is_on:
                return
            self._since_s = time_s
            if paused_s >= self._debounce_s:
                self._is_second, self._fired = self._may_be_single, set()
                self._may_be_single = not self._is_second
        for action in self._actions:
            if action in self._fired:
                if action.mode == "hold":
                    yield action
            elif self._is_due(action, time_s - self._since_s + _ROUNDING_S):
                self._fired.add(action)
                self._may_be_single &= not action.after_s
                yield action

    def interrupt(self, ended_s: float | None = None) -> None:
        """Forget what was waiting to fire. With `ended_s`, the command is over too."""
        self._may_be_single = False
        if ended_s is not None and self._since_s is not None:
            self._since_s, self._ended_s = None, ended_s

    def _is_due(self, action: Action, lasted_s: float) -> bool:
        if action.double:
            return self._is_second
        if action.after_s:
            return lasted_s >= action.after_s and not self._is_second
        return action not in self._singles
