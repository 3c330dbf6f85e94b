"""The data folder's actions file, fired by the running decoder while the user wants that."""

import threading
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from mindlark.actions.file import ActionsFile
from mindlark.actions.output import Actions
from mindlark.actions.targets.keys import chord
from mindlark.app.web.events import Events
from mindlark.core import Chunk, Marker, MindlarkError
from mindlark.decoding.decision import Decision
from mindlark.decoding.model import Model, task_of
from mindlark.decoding.switch import command_names
from mindlark.outputs.base import Output

_FIRED_KEPT = 12


class LiveActions(Output):
    """Turning it on or saving the file restarts no decoder, which would forget what it learnt.

    Targets are closed and opened in turn on a thread of its own, as a hung one takes seconds.
    """

    def __init__(self, path: Path, events: Events) -> None:
        self._path, self._events = path, events
        self._lock = threading.RLock()
        self._changing = ThreadPoolExecutor(1, "actions")
        self._is_on = False
        self._model: Model | None = None  # of the decoder that it follows
        self._wanted: Actions | None = None
        self._firing: Actions | None = None  # the wanted ones, once they have begun
        self._fired: deque[dict[str, Any]] = deque(maxlen=_FIRED_KEPT)
        self._note = self._version = ""
        self._publish()

    def check(self, model: Model) -> None:
        if self._is_on:
            self._open(self._read(), model)

    def follow(self, model: Model | None) -> None:
        """The model that now decodes, if any."""
        with self._lock:
            self._model = model
            self._change()

    def turn(self, is_on: bool) -> None:
        with self._lock:
            if is_on:
                self._open(self._read(), self._model)
            if is_on != self._is_on:
                self._is_on = is_on
                self._change()

    def reload(self) -> ActionsFile:
        """Read the file. If a page or an editor has changed it, that takes effect now."""
        with self._lock:
            file = self._read()
            if file.version != self._version:
                self._version = file.version
                self._change()
            return file

    def require_idle(self) -> None:
        """Before a test, which opens a target itself: a port takes only one of us."""
        if self._wanted:
            raise MindlarkError(
                "The decoder is firing the actions.", "Untick Fire the actions, then test."
            )
        self._changing.submit(lambda: None).result()  # until the last ones have closed

    def send(self, event: Chunk | Marker) -> None:
        if firing := self._firing:
            firing.send(event)

    def deliver(self, decision: Decision) -> None:
        with self._lock:
            if self._firing:
                self._firing.deliver(decision)
                self._tell(self._firing)

    def let_go(self) -> None:
        with self._lock:
            if self._firing:
                self._firing.let_go()
                self._tell(self._firing)

    def close(self) -> None:
        self._changing.shutdown()

    def _read(self) -> ActionsFile:
        """Empty until the first action is saved."""
        return ActionsFile(self._path, None if self._path.exists() else "")

    def _open(self, file: ActionsFile, model: Model | None) -> tuple[Actions | None, str]:
        """The actions that this model can fire, and a note on the others. It connects to none."""
        if not file.actions:
            raise MindlarkError("There is no action yet.", "Add one on the Actions page.")
        if model is None:
            return None, ""
        commands = command_names(model)
        others = dict.fromkeys(one.on for one in file.actions if one.on not in commands)
        note = (
            f"This decoder has no command {' or '.join(others)}, so those actions are left out. "
            f"Its commands are {', '.join(commands)}."
        )
        file.actions = [action for action in file.actions if action.on in commands]
        for action in file.actions:
            if task_of(model).has_lights and action.kind == "key" and "esc" in chord(action):
                raise MindlarkError(
                    f"Action {action.number} presses Esc, which stops the flicker.",
                    "Give it another key on the Actions page.",
                )
        return Actions(file) if file.actions else None, note if others else ""

    def _change(self) -> None:
        self.let_go()
        if self._firing:
            self._changing.submit(self._end, self._firing)
        self._wanted, self._firing, self._note = None, None, ""
        if self._is_on:
            try:
                file = self._read()
                self._version = file.version
                self._wanted, self._note = self._open(file, self._model)
            except MindlarkError as error:
                self._is_on, self._note = False, str(error)
        if self._wanted and self._model:
            self._changing.submit(self._begin, self._wanted, self._model)
        self._publish()

    def _begin(self, actions: Actions, model: Model) -> None:
        with self._lock:
            if actions is self._wanted:
                actions.begin(model, (), None)
                self._firing = actions
                self._publish()

    def _end(self, actions: Actions) -> None:
        actions.close()
        with self._lock:
            self._tell(actions)

    def _tell(self, actions: Actions) -> None:
        self._fired.extendleft(one | {"at_s": time.time()} for one in actions.fired)
        if notes := actions.take_notes():
            self._note = " ".join(notes)
        if notes or actions.fired:
            self._publish()

    def _publish(self) -> None:
        state = {"on": self._is_on, "firing": bool(self._firing), "note": self._note}
        self._events.keep("actions", state | {"fired": list(self._fired), "version": self._version})
