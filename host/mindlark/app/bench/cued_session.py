"""A recording of cued trials. A page presents them; the count and the file are kept here.

A cue is marked `cue/LABEL` as it appears. Only once it has run its full length is it marked
`LABEL`, at the same moment, so a trial that was cut short never reads as one to train on.
"""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.workbench import Workbench
from mindlark.app.web.api import Body, post
from mindlark.core import Marker, MindlarkError
from mindlark.core.clock import host_time_s

STALL_S = 1.5
PAGE_SILENCE_S = 5.0  # past the moment when the page's next report was due
_WATCH_EVERY_S = 0.1
_TAIL_S = 1.0  # recorded after the last cue
_PAGE_REASONS = ("user", "hidden", "page", "stalled")


def _is_stalled(bench: Workbench) -> bool:
    return host_time_s() - bench.feed.heard_s > STALL_S


def require_signal(bench: Workbench) -> None:
    bench.feed.require_source()
    if _is_stalled(bench):
        raise MindlarkError(
            "No signal is arriving.", "Check the headset's power and link, then try again."
        )


def require_person(bench: Workbench) -> None:
    """For a check, whose verdict is on whoever followed its cues."""
    if (source := bench.feed.require_source()).recording:
        raise MindlarkError(
            f"{source.name} is a file, and cannot follow cues.",
            "Connect a headset or the simulated person. Tune scores a file by its own markers.",
        )


@dataclass(frozen=True)
class CuedTrial:
    """`imagine` is what the simulated person thinks of during the cue.

    A flash has the picture that it `shows`, and the `target` picture that the person counts.
    A cue to look at a light `shows` its name, and has its frequency as `look_hz`.
    """

    label: str
    cue_s: float
    rest_s: float
    run: int
    imagine: str | None = None
    shows: str | None = None
    target: str | None = None
    look_hz: float | None = None


class CuedSession:
    """Its state is the kept topic `topic`, and a page drives it through `routes`.

    The phase is running, paused or finished. Each resumption is a new `turn`, and reports from
    an earlier one are ignored: that page has been paused, reloaded or replaced by another tab.
    `before_resuming` may refuse a page's request to resume.
    """

    def __init__(
        self,
        bench: Workbench,
        topic: str,
        lead_in_s: float,
        before_resuming: Callable[[Body], None] = lambda _: None,
    ) -> None:
        self._bench, self._topic, self._lead_in_s = bench, topic, lead_in_s
        self._before_resuming = before_resuming
        self._lock = threading.Lock()
        self._trials: Sequence[CuedTrial] = ()
        self._phase, self._recording = "finished", ""
        self._reason: str | None = None
        self._turn = self._done = 0
        self._shown_s: float | None = None  # on the source's timeline, as is `_end_s`
        self._end_s = 0.0
        self._report_due_s = 0.0
        self._about: dict[str, Any] = {}
        bench.on_close(self.finish)

    def routes(self) -> list[BaseRoute]:
        actions = {
            "resume": self._resume_for_page,
            "finish": lambda _: self._finish_for_page(),
            "pause": self._pause_for_page,
            "shown": self._shown,
            "completed": self._completed,
        }
        return [post(f"/api/{self._topic}/{name}", action) for name, action in actions.items()]

    def start(
        self,
        task: str,
        events: Mapping[str, str],
        trials: Sequence[CuedTrial],
        stem: str = "",
        **about: Any,
    ) -> None:
        """Open the recording, named for `stem` or the task, and wait for a page to `resume`.

        `about` joins the state, for a page that takes over.
        """
        with self._lock:
            require_signal(self._bench)
            self._recording = self._bench.recording.start(
                stem or task, task=task, events=dict(events)
            )
            source = self._bench.events.kept("source")
            self._about = about | {"source": source, "speed": source["speed"]}
            self._trials, self._done, self._end_s = trials, 0, 0.0
            self._enter("paused", "ready")
        threading.Thread(target=self._watch, args=(trials,), daemon=True).start()

    def resume(self) -> dict[str, int]:
        with self._lock:
            if self._phase == "finished" or self._done == len(self._trials):
                raise MindlarkError("No cues are left to show.", "Start again.")
            require_signal(self._bench)
            self._turn += 1
            self._expect_report(self._lead_in_s)
            self._enter("running")
            return {"turn": self._turn, "done": self._done}

    def finish(self) -> None:
        """Close the recording with the trials so far."""
        with self._lock:
            self._finish()

    def _resume_for_page(self, body: Body) -> dict[str, int]:
        self._before_resuming(body)
        return self.resume()

    def _finish_for_page(self) -> None:
        end_s = self._end_s
        while self._phase != "finished" and self._awaits_samples(end_s):
            time.sleep(_WATCH_EVERY_S)
        self.finish()

    def _pause_for_page(self, body: Body) -> None:
        reason = body.text("reason", default="user")
        with self._lock:
            if self._is_presenting(body):
                self._enter("paused", reason if reason in _PAGE_REASONS else "user")

    def _shown(self, body: Body) -> None:
        at_s = body.number("at_s", low=host_time_s() - 60, high=host_time_s() + 1)
        with self._lock:
            if self._is_presenting(body) and body.integer("trial") == self._done:
                trial = self._trials[self._done]
                if trial.target is None:
                    self._shown_s = self._bench.feed.timeline_s(at_s)
                else:
                    self._shown_s = self._bench.person.flash(at_s, trial.shows == trial.target)
                self._bench.feed.mark(Marker(self._shown_s, f"cue/{trial.label}"))
                self._bench.person.imagine(trial.imagine, trial.cue_s, at_s, trial.look_hz)
                self._expect_report(trial.cue_s)

    def _completed(self, body: Body) -> None:
        with self._lock:
            if not self._is_presenting(body) or self._shown_s is None:
                return
            trial = self._trials[self._done]
            self._bench.feed.mark(Marker(self._shown_s, trial.label, trial.cue_s))
            self._end_s = self._shown_s + trial.cue_s + _TAIL_S
            self._shown_s = None
            self._done += 1
            if self._done == len(self._trials):
                self._enter("running")
            elif self._trials[self._done].run != trial.run:
                self._enter("paused", "break")
            else:
                self._expect_report(trial.rest_s)
                self._enter("running")

    def _is_presenting(self, body: Body) -> bool:
        current = body.integer("turn") == self._turn
        return current and self._phase == "running" and self._done < len(self._trials)

    def _expect_report(self, after_s: float) -> None:
        self._report_due_s = host_time_s() + after_s / self._about["speed"] + PAGE_SILENCE_S

    def _awaits_samples(self, end_s: float) -> bool:
        """By the samples, not the clock: the last trial's may still be on their way."""
        return self._bench.feed.next_sample_s < end_s and not _is_stalled(self._bench)

    def _watch(self, trials: Sequence[CuedTrial]) -> None:
        try:
            while self._trials is trials and self._phase != "finished":
                time.sleep(_WATCH_EVERY_S)
                with self._lock:
                    self._check()
        except MindlarkError as error:  # the file could not be closed
            self._bench.events.notice(str(error))

    def _check(self) -> None:
        overdue, stalled = host_time_s() > self._report_due_s, _is_stalled(self._bench)
        if self._bench.recording.name != self._recording:
            self._finish()
        elif self._done == len(self._trials):
            if not self._awaits_samples(self._end_s):
                self._finish()
        elif self._phase == "running" and (stalled or overdue):
            self._enter("paused", "stalled" if stalled else "page")

    def _finish(self) -> None:
        if self._phase == "finished":
            return
        try:
            if self._bench.recording.name == self._recording:
                self._bench.recording.stop()
        finally:
            self._enter("finished")

    def _enter(self, phase: str, reason: str | None = None) -> None:
        if self._shown_s is not None:
            self._shown_s = None
            self._bench.person.imagine(None, monotonic_s=host_time_s())
        self._phase, self._reason = phase, reason
        state = {
            "phase": phase,
            "reason": reason,
            "turn": self._turn,
            "done": self._done,
            "trials": self._trials,
            "lead_in_s": self._lead_in_s,
            "recording": self._recording,
        }
        self._bench.events.keep(self._topic, state | self._about)
