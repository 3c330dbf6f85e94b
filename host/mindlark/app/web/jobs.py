"""Slow work on a thread, with progress that pages follow on the topic `job:NAME`."""

import threading
from collections.abc import Callable
from typing import Any, Protocol

from mindlark.app.web.encoding import error_json
from mindlark.app.web.events import Events
from mindlark.app.web.faults import explained
from mindlark.core import MindlarkError


class Progress(Protocol):
    def __call__(self, text: str, share: float | None = None) -> None: ...


class Jobs:
    def __init__(self, events: Events) -> None:
        self._events = events
        self._lock = threading.Lock()

    def start(self, name: str, work: Callable[[Progress], Any]) -> None:
        with self._lock:
            if self.is_running(name):
                raise MindlarkError("That is running already.", "Wait for it to finish.")
            self._publish(name, "running")
        threading.Thread(target=self._run, args=(name, work), name=name, daemon=True).start()

    def dismiss(self, name: str) -> None:
        """Forget how it ended, once a page has shown that."""
        with self._lock:
            if self._events.kept(f"job:{name}") and not self.is_running(name):
                self._events.keep(f"job:{name}", None)

    def is_running(self, name: str) -> bool:
        job = self._events.kept(f"job:{name}")
        return job is not None and job["status"] == "running"

    def _run(self, name: str, work: Callable[[Progress], Any]) -> None:
        def progress(text: str, share: float | None = None) -> None:
            self._publish(name, "running", text=text, share=share)

        try:
            self._publish(name, "done", result=work(progress), share=1.0)
        except Exception as failure:
            self._publish(name, "failed", error=error_json(explained(failure)))

    def _publish(self, name: str, status: str, **fields: Any) -> None:
        blank = {"status": status, "text": "", "share": None, "result": None, "error": None}
        self._events.keep(f"job:{name}", blank | fields)
