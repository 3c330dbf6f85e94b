"""One round of Catch on the live source. A thread of its own owns the game."""

import math
import queue
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from typing import Any

from mindlark.app.bench.workbench import Workbench
from mindlark.core import Chunk, Marker, MindlarkError
from mindlark.core.clock import host_time_s
from mindlark.decoding.decision import Decision
from mindlark.decoding.model import Model
from mindlark.decoding.switch import SENSITIVITIES, has_switch, with_sensitivity
from mindlark.tasks.catch import game as rules
from mindlark.tasks.descriptions import IMAGERY

TOPIC = "catch"
_REPORT_EVERY_S = 0.05
_KEYS_SILENT_S = 3.0  # a page repeats a held key every second, so a closed tab lets go
_MOST_AHEAD_S = 1.0  # of the EEG: with no signal, keys must not land the boxes


@dataclass(frozen=True)
class _Keys:
    state: str
    monotonic_s: float


class CatchPlay:
    """With no `model` the keys steer and the EEG is recorded. `ended` is called however it ends."""

    def __init__(
        self,
        bench: Workbench,
        boxes: int,
        seed: int,
        model: Model | None,
        model_name: str | None,
        ended: Callable[["CatchPlay"], None],
    ) -> None:
        self._bench, self._ended = bench, ended
        self.source = bench.feed.require_source()
        self.simulated = bool(bench.events.kept("source")["simulated"])
        self.game = rules.CatchGame(boxes, seed, bench.feed.next_sample_s)
        self._heard_s = self.game.now_s
        self.model, self.model_name = model, model_name
        self.recording: str | None = None
        self.decisions = self.abstentions = 0
        self._abstaining: str | None = None
        self._inbox: queue.SimpleQueue[float | Decision | _Keys | None] = queue.SimpleQueue()
        self._keys = _Keys("none", 0.0)
        self._marked = 0
        self._ending = False
        self._decoding = model is not None
        self._reported_s = -math.inf
        self._undo = ExitStack()
        self._thread = threading.Thread(target=self._run, name="catch", daemon=True)

    @property
    def running(self) -> bool:
        """A round that is reporting its end is waited for, so the next can start at once."""
        if self._ending:
            self._thread.join()
        return self._thread.is_alive()

    def start(self) -> None:
        bench = self._bench
        if self.model is None:
            self.recording = bench.recording.start(
                "catch", task=IMAGERY.name, events=rules.HOLD_EVENTS
            )
            self._undo.callback(self._close_recording)
        else:
            model = self.model
            if has_switch(model):  # a false move costs less here than a bar that will not go
                model = with_sensitivity(model, max(SENSITIVITIES))
            bench.decoding.start(model, str(self.model_name), self._inbox.put, self._lose_decoder)
            self._undo.callback(self._close_decoder)
        self._undo.callback(bench.feed.subscribe(self._hear))
        self._undo.callback(bench.person.imagine, None)
        self._report()
        self._thread.start()

    def press(self, state: str, monotonic_s: float) -> None:
        if self.model is None:
            self._inbox.put(_Keys(state, min(monotonic_s, host_time_s())))

    def stop(self) -> None:
        self._inbox.put(None)
        self._thread.join()

    def _hear(self, event: Chunk | Marker) -> None:
        if isinstance(event, Chunk) and event.stream == self.source.eeg_stream:
            rate_hz = self.source.streams[event.stream].rate_hz
            self._inbox.put(event.time_s + len(event.samples) / rate_hz)

    def _lose_decoder(self) -> None:
        self._decoding = False
        self._inbox.put(None)

    def _close_decoder(self) -> None:
        if self._decoding:  # otherwise the one that runs now is another page's
            self._bench.decoding.stop()

    def _close_recording(self) -> None:
        if self._bench.recording.name == self.recording:
            try:
                self._mark(self.game.stretches())
            finally:
                self._bench.recording.stop()

    def _run(self) -> None:
        try:
            with self._undo:
                while not self.game.over and self._still_possible() and self._step():
                    if host_time_s() - self._reported_s >= _REPORT_EVERY_S:
                        self._report()
        except MindlarkError as error:
            self._bench.events.notice(str(error))
        finally:
            self._ending = True
            self._ended(self)

    def _still_possible(self) -> bool:
        recorded = self.recording is None or self._bench.recording.name == self.recording
        return recorded and self._bench.feed.source is self.source

    def _step(self) -> bool:
        try:
            news = self._inbox.get(timeout=0.2)
        except queue.Empty:
            return True
        if news is None:
            return False
        if isinstance(news, Decision):
            if news.time_s >= self.game.start_s:
                self.decisions += 1
                self.abstentions += news.label is None
            self._abstaining = news.reason
            self.game.steer(news.time_s, news.command)
        elif isinstance(news, _Keys):
            self._hold(news)
        else:
            self._heard_s = news
            self.game.advance(news)
            if self._keys.state != "none" and self._keys_silent():
                self._hold(_Keys("none", self._keys.monotonic_s))
        self._bench.person.imagine(self._movement())
        return True

    def _movement(self) -> str | None:
        """What a simulated player imagines: the keys held, or what would steer the decoder."""
        if self.model is None:
            return None if self.game.steering == "none" else self.game.steering
        hand = self.game.advice()
        is_taught = hand == "both" and hand in self.model.classes
        return hand if rules.DIRECTIONS[hand] or is_taught else None

    def _keys_silent(self) -> bool:
        return host_time_s() - self._keys.monotonic_s > _KEYS_SILENT_S

    def _hold(self, keys: _Keys) -> None:
        self._keys = keys
        time_s = min(self.source.timeline_s(keys.monotonic_s), self._heard_s + _MOST_AHEAD_S)
        self.game.steer(time_s, keys.state)
        self._mark(self.game.stretches(finished=True))

    def _mark(self, stretches: list[Marker]) -> None:
        for stretch in stretches[self._marked :]:
            for marker in rules.stretch_markers(stretch):
                self._bench.feed.mark(marker)
        self._marked = len(stretches)

    def _report(self) -> None:
        game = self.game
        report: dict[str, Any] = {
            "phase": "playing",
            "seed": game.seed,
            "keys": self.model is None,
            "model": self.model_name,
            "simulated": self.simulated,
            "lanes": rules.LANES,
            "box_every_s": rules.BOX_EVERY_S,
            "boxes": [asdict(box) for box in game.boxes],
            "start_s": game.start_s,
            "now_s": game.now_s,
            "bar_lane": game.bar_lane,
            "steering": game.steering,
            "advice": game.advice(),
            "abstaining": self._abstaining,
            "caught": list(game.caught),
        }
        self._bench.events.keep(TOPIC, report)
        self._reported_s = host_time_s()
