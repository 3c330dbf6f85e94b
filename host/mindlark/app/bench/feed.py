"""The open source's samples and markers, handed to whoever wants them."""

import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from mindlark.app.web.events import Events
from mindlark.app.web.faults import explained
from mindlark.core import Chunk, Marker, MindlarkError
from mindlark.core.clock import host_time_s
from mindlark.sources.base import Source

Subscriber = Callable[[Chunk | Marker], None]
Reader = Callable[[list[Chunk | Marker]], None]


class Feed:
    """While `lock` is held nothing is delivered, so `next_sample_s` stands still.

    `store` gets everything first, under the lock. Subscribers follow on the reader's thread and
    outside the lock, so they may take a lock of their own, but must be quick.
    """

    def __init__(self, events: Events) -> None:
        self.lock = threading.RLock()
        self.source: Source | None = None
        self.next_sample_s = 0.0
        self.heard_s = 0.0  # when EEG last arrived, by `host_time_s()`
        self.store: Callable[[list[Chunk | Marker]], None] = lambda _: None
        self._events = events
        self._subscribers: dict[Reader, Callable[[], None] | None] = {}
        self._marked: list[Marker] = []

    def begin(self, source: Source | None) -> None:
        """From its sample 0."""
        with self.lock:
            self.source, self.next_sample_s, self._marked = source, 0.0, []
            self.heard_s = host_time_s()

    def require_source(self) -> Source:
        if (source := self.source) is None:
            raise MindlarkError("Nothing is connected.", "Choose a source on the Connect page.")
        return source

    def timeline_s(self, monotonic_s: float | None = None) -> float:
        """Where a moment of `host_time_s()`, or the present, lies on the source's timeline."""
        moment_s = host_time_s() if monotonic_s is None else monotonic_s
        return self.require_source().timeline_s(moment_s)

    def subscribe(
        self, subscriber: Subscriber, on_failure: Callable[[], None] | None = None
    ) -> Callable[[], None]:
        """To this source and later ones, until it raises. Returns the way to stop."""

        def one_by_one(events: list[Chunk | Marker]) -> None:
            for event in events:
                if one_by_one in self._subscribers:
                    subscriber(event)

        return self.subscribe_to_reads(one_by_one, on_failure)

    def subscribe_to_reads(
        self, reader: Reader, on_failure: Callable[[], None] | None = None
    ) -> Callable[[], None]:
        """The same, a whole read at a time, even an empty one."""
        with self.lock:
            self._subscribers[reader] = on_failure
        return partial(self._unsubscribe, reader)

    def mark(self, marker: Marker) -> None:
        with self.lock:
            self.store([marker])
            self._marked.append(marker)

    def deliver(self, arrived: list[Chunk | Marker]) -> None:
        with self.lock:
            source = self.require_source()
            self.store(arrived)
            events, self._marked = [*self._marked, *arrived], []
            for event in events:
                if isinstance(event, Marker):
                    self._events.send("marker", {"time_s": event.time_s, "label": event.label})
                elif event.stream == source.eeg_stream:
                    rate_hz = source.streams[event.stream].rate_hz
                    self.next_sample_s = event.time_s + len(event.samples) / rate_hz
                    if not np.isnan(event.samples).all():
                        self.heard_s = host_time_s()
            subscribers = list(self._subscribers)
        for subscriber in subscribers:
            self._tell(subscriber, events)

    def _unsubscribe(self, subscriber: Reader) -> None:
        with self.lock:
            self._subscribers.pop(subscriber, None)

    def _tell(self, subscriber: Reader, events: list[Chunk | Marker]) -> None:
        try:
            if subscriber in self._subscribers:
                subscriber(events)
        except Exception as error:
            with self.lock:
                if on_failure := self._subscribers.pop(subscriber, None):
                    on_failure()
            self._events.notice(str(explained(error)))
