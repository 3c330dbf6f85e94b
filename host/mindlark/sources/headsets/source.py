"""What sources share whose samples come stamped by another program or library."""

import time
from abc import abstractmethod
from collections.abc import Sequence

from mindlark.core.clock import host_time_s
from mindlark.sources.board import BoardSource
from mindlark.sources.headsets.columns import Layout
from mindlark.sources.headsets.timeline import HeadsetTimeline

_POLL_S = 0.003
_STALL_S = 2.0


class HeadsetSource(BoardSource):
    """A subclass connects, then calls `_begin_with`."""

    @abstractmethod
    def _pull(self) -> bool:
        """Hand the timeline what has arrived, without waiting. True if there was EEG."""

    def timeline_s(self, monotonic_s: float) -> float:
        return self._timeline.clock.timeline_s(monotonic_s)

    def _begin_with(self, layouts: Sequence[Layout]) -> None:
        self._heard_s = host_time_s()
        self._timeline = HeadsetTimeline(layouts, self._heard_s)
        self.streams = self._timeline.streams
        self.notes = (*self.notes, *layouts[0].notes)
        self._begin()

    def _poll(self) -> None:
        time.sleep(_POLL_S)
        was_heard = self._pull()
        for event in self._timeline.take():
            self._events.put(event)
        self.lost = self._timeline.lost
        self._watch_for_stall(was_heard)
        self._note_timing()

    def _resume(self) -> None:
        """The stamps tell how long the gap was, once samples come."""

    def _watch_for_stall(self, was_heard: bool) -> None:
        now_s = host_time_s()
        if was_heard:
            if not self.connected:
                away_s = now_s - self._heard_s
                self._running_notes.append(f"{self.name} is back, after {away_s:.1f} s.")
            self._heard_s, self.connected = now_s, True
        elif self.connected and now_s - self._heard_s > _STALL_S:
            self.connected = False
            self._running_notes.append(f"{self.name} sends no samples. Waiting for it.")

    def _note_timing(self) -> None:
        clock = self._timeline.clock
        advice = "Check the rate in the sending program."
        self._judge_rate(clock.arrivals.speed, clock.next_index / clock.rate_hz, self.name, advice)
        if clock.steps_s:
            self._note_once(
                "step",
                f"The clock of {self.name} stepped by {clock.steps_s[0]:+.2f} s. From here on, "
                "its samples are timed by their arrival.",
            )
        for sender in self._timeline.unknown_clocks:
            self._note_once(
                f"clock of {sender}",
                f"The markers of {sender} are on an unknown clock, so each is placed where it "
                "arrives. Stamp them with pylsl.local_clock().",
            )
