"""A headset's stamped signals and markers, brought onto the sample clock of its EEG. No I/O."""

import time
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from mindlark.core import Chunk, Floats, Marker
from mindlark.core.clock_offset import ClockOffset
from mindlark.sources.headsets.columns import Layout
from mindlark.sources.headsets.stamp_clock import Epoch, Run, StampClock

_UNIX_CLOCK = ClockOffset(time.time, time.get_clock_info("time").resolution)


def unix_epochs() -> list[Epoch]:
    zero_host_s = _UNIX_CLOCK.zero_s()
    return [Epoch(tick_s, zero_host_s) for tick_s in (1.0, 1e-3, 1e-6, 1e-9)]


class HeadsetTimeline:
    """Signal 0 holds the EEG. The rest wait while its clock is in doubt."""

    def __init__(self, layouts: Sequence[Layout], started_s: float) -> None:
        self.streams = tuple(part.info for layout in layouts for part in layout.parts)
        self._layouts = layouts
        self._first_streams = [0, *accumulate(len(layout.parts) for layout in layouts)]
        self._clocks = [StampClock(layout.rate_hz, started_s) for layout in layouts]
        self.clock = self._clocks[0]
        self.lost = 0
        self.unknown_clocks: set[str] = set()  # marker streams that are placed by their arrival
        self._next_index = 0
        self._events: list[Chunk | Marker] = []
        self._waiting_runs: list[tuple[int, Run, Sequence[Epoch]]] = []
        self._waiting_markers: list[tuple[str, str, float, float, Sequence[Epoch]]] = []
        self._last_codes = np.zeros((1, len(layouts[0].marker_columns)))

    def add_samples(
        self, signal: int, stamps: Floats, rows: Floats, arrived_s: float, epochs: Sequence[Epoch]
    ) -> None:
        for run in self._clocks[signal].push(stamps, rows, arrived_s, epochs):
            if signal:
                self._waiting_runs.append((signal, run, epochs))
                continue
            self.lost += run.first_index - self._next_index
            self._next_index = run.first_index + len(run.rows)
            if self._layouts[0].marker_columns:
                self._add_column_markers(run)
            self._add_chunks(0, run, run.first_index / self.clock.rate_hz)

    def add_marker(
        self, sender: str, label: str, stamp: float, arrived_s: float, epochs: Sequence[Epoch]
    ) -> None:
        self._waiting_markers.append((sender, label, stamp, arrived_s, epochs))

    def take(self) -> list[Chunk | Marker]:
        if self.clock.is_settled:
            self._place_waiting()
        events, self._events = self._events, []
        return events

    def _place_waiting(self) -> None:
        for signal, run, epochs in self._waiting_runs:
            last_s = self.clock.place(run.last_stamp, run.arrived_s, epochs)
            if last_s is None:
                last_s = self.clock.timeline_s(run.arrived_s)
            span_s = (len(run.rows) - 1) / self._layouts[signal].rate_hz
            self._add_chunks(signal, run, last_s - span_s)
        for sender, label, stamp, arrived_s, epochs in self._waiting_markers:
            time_s = self.clock.place(stamp, arrived_s, epochs)
            if time_s is None:
                time_s = self.clock.timeline_s(arrived_s)
                self.unknown_clocks.add(sender)
            if time_s > -0.5 / self.clock.rate_hz:
                self._events.append(Marker(max(time_s, 0.0), label))
        self._waiting_runs, self._waiting_markers = [], []

    def _add_chunks(self, signal: int, run: Run, time_s: float) -> None:
        for stream, part in enumerate(self._layouts[signal].parts, self._first_streams[signal]):
            samples = run.rows[:, part.columns] * part.scales
            self._events.append(Chunk(stream, run.first_index, time_s, samples))

    def _add_column_markers(self, run: Run) -> None:
        codes = np.nan_to_num(run.rows[:, self._layouts[0].marker_columns])
        begins = (np.diff(codes, axis=0, prepend=self._last_codes) != 0) & (codes != 0)
        self._last_codes = codes[-1:]
        for row, column in np.argwhere(begins).tolist():
            time_s = (run.first_index + row) / self.clock.rate_hz
            self._events.append(Marker(time_s, code_label(codes[row, column])))


def code_label(code: float) -> str:
    return str(int(code)) if float(code).is_integer() else f"{code:.7g}"
