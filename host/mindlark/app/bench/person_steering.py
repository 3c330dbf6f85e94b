"""Telling the simulated person what the pages show. Other sources take no notice."""

from collections import deque

from mindlark.app.bench.feed import Feed
from mindlark.core.clock import host_time_s
from mindlark.sources.simulated import SimulatedSource
from mindlark.virtual.person.subject import movement_for

_SIGHT_S = 0.03  # longer than a simulated source reads ahead


class PersonSteering:
    """On a busy PC the person's EEG falls behind the clock, so cues wait for their samples."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._cues: deque[tuple[float, str | None, float | None]] = deque()
        self._flashes: list[tuple[bool, float]] = []

    def imagine(
        self,
        cue: str | None,
        for_s: float | None = None,
        monotonic_s: float | None = None,
        look_hz: float | None = None,
    ) -> None:
        """From a moment of `host_time_s()`, or else from the next sample.

        Meanwhile they look at the light that flickers at `look_hz`, or at none.
        """
        movement_for(cue)  # an unknown cue must fail here, not on the reader's thread
        with self._feed.lock:
            if not isinstance(self._feed.source, SimulatedSource):
                return
            start_s = self._feed.next_sample_s
            if monotonic_s is None:
                self._cues.clear()
            else:
                start_s = max(start_s, self._feed.timeline_s(monotonic_s))
            while self._cues and self._cues[-1][0] > start_s:
                self._cues.pop()
            self._cues.append((start_s, cue, look_hz))
            if for_s is not None:
                self._cues.append((start_s + for_s, None, None))

    def flash(self, monotonic_s: float, target: bool) -> float:
        """Returns where on the timeline the flash was seen.

        A real person saw it at `monotonic_s`. The simulated one's EEG for that moment may be made
        already, so they see it a little after this call.
        """
        with self._feed.lock:
            if not isinstance(self._feed.source, SimulatedSource):
                return self._feed.timeline_s(monotonic_s)
            seen_s = self._feed.timeline_s(host_time_s() + _SIGHT_S)
            self._flashes.append((target, seen_s))
        return seen_s

    def pass_on(self) -> None:
        """On the reader's thread, between two reads."""
        with self._feed.lock:
            if not isinstance(source := self._feed.source, SimulatedSource):
                return
            if self._cues and self._cues[0][0] <= self._feed.next_sample_s:
                _, cue, look_hz = self._cues.popleft()
                source.imagine(cue)
                source.person.look_at(look_hz)
            for target, time_s in self._flashes:
                source.person.see(target, time_s)
            self._flashes.clear()

    def forget(self) -> None:
        with self._feed.lock:
            self._cues.clear()
            self._flashes.clear()
