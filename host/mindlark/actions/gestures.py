"""From one command's comings and goings to the actions that fire. It knows only the signal's time.

An effort is one look, movement or clench: a command, with any dips shorter than the debounce time.
"""

import math
from collections.abc import Iterator, Sequence

from mindlark.actions.action import Action
from mindlark.tasks.descriptions import Task

_ROUNDING_S = 1e-6
_LONGEST_BITE_S = 0.8
_NO_GESTURE = 3  # efforts in a row
_BLIND_S = 0.5  # of abstaining, in which a run may have gone on


class Gestures:
    """Tells a single effort from a double and from a long one, as far as `actions` need that.

    If the task `has_runs`, as of chewing, a double is two efforts and no more.
    """

    def __init__(self, actions: Sequence[Action], task: Task) -> None:
        self._actions, self._debounce_s, self._has_runs = actions, task.debounce_s, task.has_runs
        has_double = any(action.double for action in actions)
        self._pause_s = task.double_s if has_double else task.debounce_s
        # These are known to be meant only once their efforts are over. A hold cannot wait for that.
        has_rivals = any(action.double or action.after_s for action in actions)
        patient = [one for one in actions if has_rivals and not one.after_s and one.mode != "hold"]
        self._after = {
            1: [action for action in patient if not action.double],
            2: [action for action in patient if action.double and task.has_runs],
        }
        self._since_s: float | None = None
        self._ended_s = self._answered_s = -math.inf
        self._efforts = 0  # in a row, while more may follow or something waits for them to end
        self._is_second = False
        self._fired: set[Action] = set()

    def advance(self, time_s: float, is_on: bool, abstains: bool = False) -> Iterator[Action]:
        """Those that fire now. A hold comes for as long as it is to be held."""
        if self._since_s is not None and not is_on:
            self._since_s, self._ended_s = None, time_s
            if self._has_runs and abstains:
                self._efforts = _NO_GESTURE  # cut short, it could have been any
        if self._has_runs and abstains:
            if time_s - self._answered_s >= _BLIND_S:
                self._efforts = 0
            return
        self._answered_s = time_s
        if self._since_s is None:
            paused_s = time_s - self._ended_s + _ROUNDING_S
            if paused_s >= self._pause_s:
                efforts, self._efforts = self._efforts, 0
                yield from self._after.get(efforts, ())
            if not is_on:
                return
            self._since_s = time_s
            if paused_s >= self._debounce_s:
                self._efforts += 1
                self._is_second, self._fired = self._efforts == 2, set()
                if self._is_second and not self._has_runs:
                    self._efforts = 0
        for action in self._actions:
            if action in self._fired:
                if action.mode == "hold":
                    yield action
            elif self._is_due(action, time_s - self._since_s + _ROUNDING_S):
                self._fired.add(action)
                if action.after_s:
                    self._efforts = 0
                yield action

    def interrupt(self, ended_s: float | None = None) -> None:
        """Forget what was waiting to fire. With `ended_s`, the command is over too."""
        self._efforts = 0
        if ended_s is not None and self._since_s is not None:
            self._since_s, self._ended_s = None, ended_s

    def _is_due(self, action: Action, lasted_s: float) -> bool:
        if action in self._after[1] or action in self._after[2]:
            return False
        if action.double:
            return self._is_second and (lasted_s >= _LONGEST_BITE_S or not self._has_runs)
        return not action.after_s or (lasted_s >= action.after_s and not self._is_second)
