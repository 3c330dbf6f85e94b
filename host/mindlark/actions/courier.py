"""A thread for each target, so that one which is slow or absent holds up nothing else."""

import queue
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial

from mindlark.actions.action import Action
from mindlark.actions.targets.base import TIMEOUT_S, Target
from mindlark.core import MindlarkError
from mindlark.core.clock import host_time_s
from mindlark.core.errors import AbsentError
from mindlark.core.extras import quoted

_LATE_S = 2.0  # a press that has waited this long is no longer wanted
_RETRY_S = 0.5
_LONGEST_TURN_S = _LATE_S + TIMEOUT_S
_Letter = tuple[float, Action, bool]  # when it was posted, and whether it says ON


class Courier:
    """Drops what cannot be sent in time, except the release of something held: that is owed.

    `tell` hears once of each `trouble`, and of its end. `dropped` counts the messages lost.
    """

    def __init__(self, target: Target, tell: Callable[[str], None]) -> None:
        self.target, self._tell = target, tell
        self.trouble: MindlarkError | None = None
        self.dropped = 0
        self.has_tried = threading.Event()  # to connect
        self._mail: queue.SimpleQueue[_Letter | threading.Event | None] = queue.SimpleQueue()
        self._is_sending = False
        self._has_ended = threading.Event()
        self._held: dict[Hashable, Action] = {}  # what the target may have on, and must not keep
        self._owed: dict[Hashable, Action] = {}
        threading.Thread(target=self._run, name=target.name, daemon=True).start()

    def post(self, action: Action, is_on: bool) -> None:
        self._mail.put((host_time_s(), action, is_on))

    def repeat(self, action: Action) -> None:
        """Only if the target keeps up: repeats that queued would hold back the release."""
        if self._mail.empty() and not self._is_sending:
            self.post(action, True)

    def flush(self) -> None:
        """Wait until what was posted has been sent or dropped."""
        self._mail.put(reached := threading.Event())
        reached.wait(_LONGEST_TURN_S)

    def finish(self) -> None:
        """Send what is waiting, release what is held, and close the target."""
        self._mail.put(None)
        self._deadline_s = host_time_s() + _LONGEST_TURN_S

    def join(self) -> None:
        while not self._has_ended.is_set() and host_time_s() < self._deadline_s:
            with suppress(KeyboardInterrupt):  # an impatient second Ctrl-C must leave nothing on
                self._has_ended.wait(self._deadline_s - host_time_s())
        for action in list(self._held.values()):
            self._tell(f"{self.target.name} could not be told that {action.name} is OFF.")

    def _run(self) -> None:
        self._attempt(self._catch_up)
        self.has_tried.set()
        while True:
            self._is_sending = False
            try:
                if (letter := self._mail.get(timeout=_RETRY_S)) is None:
                    break
            except queue.Empty:
                self._attempt(self._catch_up)
                continue
            if isinstance(letter, threading.Event):
                letter.set()
                continue
            self._is_sending = True
            posted_s, action, is_on = letter
            if not is_on and (switch := self.target.switch(action)) in self._held:
                self._owed[switch] = action
                self._attempt(self._catch_up)
            elif not is_on and action.mode == "hold":
                pass  # it never went on
            elif host_time_s() - posted_s > _LATE_S:
                self.dropped += 1
                self._report(self._too_slow())
            elif not self._attempt(partial(self._send_in_time, posted_s, action, is_on)):
                self.dropped += 1
        self._owed = dict(self._held)
        if self._owed:
            self._attempt(self._catch_up)
        try:
            self.target.close()
        except MindlarkError as error:
            self._report(error)
        except Exception:  # a link that is already broken
            pass
        self._has_ended.set()

    def _catch_up(self) -> None:
        if self.target.connect():
            self._report(None)
        for action in list(self._owed.values()):
            self._send(action, False)

    def _send_in_time(self, posted_s: float, action: Action, is_on: bool) -> None:
        self._catch_up()
        if host_time_s() - posted_s > _LATE_S:
            raise self._too_slow()
        self._send(action, is_on)

    def _send(self, action: Action, is_on: bool) -> None:
        switch = self.target.switch(action)
        if is_on and self.target.holds(action):
            self._held[switch] = action  # first, since a message that times out may still arrive
        refusal = None
        try:
            self.target.send(action, is_on)
        except AbsentError:
            raise
        except MindlarkError as error:  # it was heard, so saying it again would not help
            refusal = error
        if not is_on:
            self._held.pop(switch, None)
            self._owed.pop(switch, None)
        if refusal:
            raise refusal
        self._report(None)

    def _attempt(self, work: Callable[[], None]) -> bool:
        try:
            work()
        except MindlarkError as error:
            self._report(error)
        except Exception as error:  # whatever a library raises, releases must still be tried
            self._report(MindlarkError(f"{self.target.name} failed: {quoted(error)}.", "Check it."))
        else:
            return True
        return False

    def _too_slow(self) -> MindlarkError:
        return MindlarkError(
            f"{self.target.name} is too slow, so some actions were dropped.", "Check its load."
        )

    def _report(self, trouble: MindlarkError | None) -> None:
        if (trouble is None) != (self.trouble is None):
            self._tell(str(trouble or f"{self.target.name} works again."))
        self.trouble = trouble
