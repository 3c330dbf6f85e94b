"""A program, started from a list of arguments and never through a shell."""

import os
import shutil
import subprocess
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar

from mindlark.actions.action import Action, state_text
from mindlark.actions.targets import base
from mindlark.core import MindlarkError
from mindlark.core.clock import host_time_s

_TURN_S = 0.5  # one that ends by then is over before the next begins
_MOST_RUNNING = 4


class ProgramTarget(base.Target):
    """What is still running at the end is left to run: it may be an editor or a player."""

    keys: ClassVar[Mapping[str, type]] = {"program": list}

    def __init__(self, actions: Sequence[Action], folder: Path) -> None:
        first, self._folder = actions[0], folder
        word = os.path.expanduser(first.target[0])
        self.name = f"The program {word}"
        found = shutil.which(os.path.join(folder, word) if os.path.dirname(word) else word)
        if found is None:
            raise base.mistake(
                first,
                f"There is no program {word} that you may run.",
                'Give each argument its own quotes, as in ["python", "lamp.py"]. A path starts '
                "from the folder of the actions file, as ./lamp does.",
            )
        if found.lower().endswith((".bat", ".cmd")):
            cause = f"Windows would run {word} through a shell, which reads arguments as commands."
            raise base.mistake(first, cause, "Give the program that it starts.")
        self._path = os.path.abspath(found)
        self._running: list[subprocess.Popen[bytes]] = []
        self._latest: tuple[threading.Thread, float] | None = None  # its waiter, and its start

    @staticmethod
    def check(action: Action) -> None:
        if base.filled(action.target[0], action, True) != action.target[0]:
            raise base.mistake(action, "A program cannot be a placeholder.", "Write its name.")

    def connect(self) -> bool:
        for process in [one for one in self._running if one.returncode is not None]:
            self._running.remove(process)
            if process.returncode:
                cause = f"{self.name} failed, with exit code {process.returncode}."
                raise MindlarkError(cause, "Run it in a terminal to see why.")
        return False

    def send(self, action: Action, is_on: bool) -> None:
        if is_on and len(self._running) >= _MOST_RUNNING:
            cause = f"{self.name} is still running {_MOST_RUNNING} times, so it was not started."
            raise MindlarkError(cause, "Close it, or make it end sooner.")
        if not is_on:
            self._await_latest(base.TIMEOUT_S)  # or this OFF could overtake its ON
        told = {"ON": action.on, "NAME": action.name, "STATE": state_text(is_on)}
        process = subprocess.Popen(
            [self._path, *(base.filled(word, action, is_on) for word in action.target[1:])],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,  # ours may be JSON
            stderr=subprocess.DEVNULL,
            cwd=self._folder,
            env=os.environ | {f"MINDLARK_{key}": value for key, value in told.items()},
            start_new_session=True,  # so that Ctrl-C does not end the one that lets go
        )
        self._running.append(process)
        waiting = threading.Thread(target=process.wait, daemon=True)
        waiting.start()
        self._latest = waiting, host_time_s()
        self._await_latest(_TURN_S)
        self.connect()

    def close(self) -> None:
        self._await_latest(base.TIMEOUT_S)
        self.connect()

    def _await_latest(self, age_s: float) -> None:
        if self._latest:
            waiting, started_s = self._latest
            waiting.join(started_s + age_s - host_time_s())
