"""Publishes the open source's traces, spectrum, verdicts and link, from a thread of its own."""

import threading
from collections import deque
from typing import Any

import numpy as np

from mindlark.app.bench.workbench import Workbench
from mindlark.app.setup.views import TraceFilter, spectrum
from mindlark.app.web.events import Events
from mindlark.app.web.faults import explained
from mindlark.core import Chunk, Floats, Marker, MindlarkError
from mindlark.core.clock import host_time_s
from mindlark.dsp.quality import judge_channels, overall_advice
from mindlark.sources.base import Source

_DRAW_EVERY_S = 0.05
_JUDGE_EVERY_S = 0.5
_JUDGED_S = 5.0
_LEAST_JUDGED_S = 2.0
_MOST_WAITING_CHUNKS = 4096


class _Watch:
    """The last few seconds of one source."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._info = source.streams[source.eeg_stream]
        self._filter = TraceFilter(self._info)
        self._size = round(_JUDGED_S * self._info.rate_hz)
        self._recent: Floats = np.empty((0, len(self._info.channels)))
        self._next_index = self._present = 0

    def take(self, chunks: list[Chunk]) -> dict[str, Any]:
        """Returns the new part of the traces."""
        if self._has_restarted(chunks):
            self._recent, self._next_index = self._recent[:0], 0
            chunks = chunks[-1:]
        self._present += sum(int((~np.isnan(one.samples).all(axis=1)).sum()) for one in chunks)
        end = chunks[-1].first_index + len(chunks[-1].samples)
        first = max(
            self._next_index if len(self._recent) else chunks[0].first_index, end - self._size
        )
        rows = np.full((end - first, len(self._info.channels)), np.nan)
        for chunk in chunks:
            kept = chunk.samples[max(0, first - chunk.first_index) :]
            start = max(0, chunk.first_index - first)
            rows[start : start + len(kept)] = kept
        self._recent, self._next_index = np.vstack([self._recent, rows])[-self._size :], end
        return self._filter.push(first, rows)

    def publish(self, events: Events) -> None:
        source = self.source
        lost = self._next_index - self._present if source.recording else source.lost
        link = {"connected": source.connected, "lost": lost, "battery_v": source.battery_v}
        events.keep("link", link | {"time_s": self._next_index / self._info.rate_hz})
        if len(self._recent) >= _LEAST_JUDGED_S * self._info.rate_hz:
            events.keep("quality", self._quality())
            events.keep("spectrum", spectrum(self._recent, self._info.rate_hz))

    def _has_restarted(self, chunks: list[Chunk]) -> bool:
        starts = [self._next_index, *(chunk.first_index for chunk in chunks)]
        return starts != sorted(starts)

    def _quality(self) -> dict[str, Any]:
        try:
            qualities = judge_channels(self._recent, self._info)
        except MindlarkError as error:
            return {"channels": {}, "bad": [], "advice": str(error)}
        channels = {
            name: {"verdict": each.verdict, "advice": each.advice, "rms_uv": each.rms_uv}
            for name, each in qualities.items()
        }
        bad = [name for name, each in qualities.items() if each.verdict != "good"]
        return {"channels": channels, "bad": bad, "advice": overall_advice(qualities)}


class SignalMonitor:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._waiting: deque[tuple[Source, Chunk]] = deque(maxlen=_MOST_WAITING_CHUNKS)
        self._watch: _Watch | None = None
        self._judged_s = 0.0
        self._halting = threading.Event()
        self._thread = threading.Thread(target=self._run, name="signal monitor", daemon=True)
        self._thread.start()
        bench.feed.subscribe(self._collect)
        bench.on_close(self._halt)

    def _collect(self, event: Chunk | Marker) -> None:
        source = self._bench.feed.require_source()
        if isinstance(event, Chunk) and event.stream == source.eeg_stream and len(event.samples):
            self._waiting.append((source, event))

    def _halt(self) -> None:
        self._halting.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._halting.wait(_DRAW_EVERY_S):
            try:
                self._update(self._bench.feed.source, self._bench.events)
            except Exception as error:
                self._bench.events.notice(str(explained(error)))
                self._halting.wait(_JUDGED_S)

    def _update(self, source: Source | None, events: Events) -> None:
        if source is not (self._watch and self._watch.source):
            self._watch = None if source is None else _Watch(source)
            for topic in ("link", "quality", "spectrum", "impedance"):
                events.keep(topic, None)
        if self._watch is None:
            return
        waiting = [self._waiting.popleft() for _ in range(len(self._waiting))]
        if chunks := [chunk for origin, chunk in waiting if origin is source]:
            events.send("traces", self._watch.take(chunks))
        if host_time_s() >= self._judged_s + _JUDGE_EVERY_S:
            self._judged_s = host_time_s()
            self._watch.publish(events)
