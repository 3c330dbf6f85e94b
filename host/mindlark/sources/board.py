"""What live boards share: a thread that drains the link, loss counting and reconnection."""

import math
import queue
import threading
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mindlark.core import Chunk, Floats, Marker, MindlarkError
from mindlark.core.chunks import RATE_KNOWN_AFTER_S, credible_speed
from mindlark.core.clock import host_time_s
from mindlark.core.systems import for_system
from mindlark.sources.base import Source
from mindlark.sources.sample_clock import SampleClock
from mindlark.sources.transport import LinkLostError

_READ_WAIT_S = 0.05
_GATHER_S = 0.002  # lets a few frames collect, instead of waking for each byte
_RETRY_S = 0.2
_RATE_TOLERANCE = 0.02
_BURST_S = 0.2
_BURSTY_SECONDS = 5
_LONGEST_POLL_S = 2.0  # asking a silent board takes 1.5 s


class BoardSource(Source):
    """Never ends. Samples queue in memory, so a slow reader loses none.

    Stream 0 is the EEG. A subclass connects, then calls `_begin`.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self._halting = threading.Event()
        self._thread: threading.Thread | None = None
        self._running_notes: deque[str] = deque()
        self._noted: set[str] = set()

    @abstractmethod
    def _poll(self) -> None:
        """Wait briefly, and `_deliver` what arrived. Raises LinkLostError."""

    @abstractmethod
    def _reconnect(self) -> None:
        """Open the link again, and start the board with the settings that it had."""

    @abstractmethod
    def _disconnect(self) -> None:
        """Stop the board if it is there, and release the link. Safe to repeat."""

    def _regain(self, loss: LinkLostError) -> bool:
        """Start the board again on the link that is open, if that can be done."""
        return False

    def read(self) -> list[Chunk | Marker] | None:
        if self._thread is None:
            return None
        try:
            arrived = [self._events.get(timeout=_READ_WAIT_S)]
        except queue.Empty:
            if self._failure is not None:
                raise self._failure from None
            return []
        arrived += [self._events.get() for _ in range(self._events.qsize())]
        if (speed := credible_speed((self.measured_rate_hz or 0) / self.streams[0].rate_hz)) == 1:
            return arrived
        return [
            replace(one, clock_speed=speed) if isinstance(one, Chunk) else one for one in arrived
        ]

    def take_notes(self) -> list[str]:
        return [self._running_notes.popleft() for _ in range(len(self._running_notes))]

    def timeline_s(self, monotonic_s: float) -> float:
        return self._clock.timeline_s(monotonic_s)

    def close(self) -> None:
        self._halt()
        self._disconnect()

    def _begin(self) -> None:
        """The board has just started: its next sample is sample 0."""
        self._events: queue.SimpleQueue[Chunk | Marker] = queue.SimpleQueue()
        self._failure: Exception | None = None
        self.began_s = host_time_s()
        self._clock = SampleClock(self.began_s)
        self._origin = 0  # the index of the first sample since the board last started
        self._next_index = 0
        self._bursty_seconds: set[int] = set()
        self.measured_rate_hz = None
        self._thread = threading.Thread(target=self._drain, name=self.name, daemon=True)
        self._thread.start()

    def _halt(self) -> None:
        if self._thread is not None:
            self._halting.set()
            self._thread.join()
            self._halting.clear()
            self._thread = None

    def _drain(self) -> None:
        try:
            polled_s = host_time_s()
            while not self._halting.wait(_GATHER_S):
                try:
                    self._poll()
                    if (pause_s := host_time_s() - polled_s) > _LONGEST_POLL_S:
                        self._running_notes.append(
                            f"This program or the computer paused for {pause_s:.0f} s. Any "
                            "samples that could not wait that long are counted as lost."
                        )
                except LinkLostError as error:
                    if not self._halting.is_set():
                        self._outlast(error)
                polled_s = host_time_s()
        except Exception as error:  # raised again in the reader's thread
            self._failure = error

    def _outlast(self, loss: LinkLostError) -> None:
        self.connected = False
        self._running_notes.append(f"{loss.cause} Waiting for the board to come back.")
        with suppress(MindlarkError):
            if self._regain(loss):
                self._resume()
                return
        self._disconnect()
        while not self._halting.wait(_RETRY_S):
            try:
                self._reconnect()
            except MindlarkError as error:
                self._disconnect()
                if not self._halting.is_set():
                    self._note_once(error.cause, f"Still waiting. {error}")
            else:
                self._resume()
                return

    def _resume(self) -> None:
        """The board's counter began again, so only the host's clock knows how long it was away."""
        now_s, rate_hz = host_time_s(), self.streams[0].rate_hz
        due = max(self._clock.timeline_s(now_s) * rate_hz, self._next_index + 1)
        whole = round(rate_hz / self.streams[-1].rate_hz)  # keeps motion samples on their grid
        self._origin = math.ceil(due / whole) * whole
        self._clock.restart(self._origin / rate_hz, now_s)
        gap_s = (self._origin - self._next_index) / rate_hz
        self._running_notes.append(f"The board is back, after a gap of {gap_s:.1f} s.")
        self.connected = True

    def _deliver(self, counters: Sequence[int], samples: Floats, arrived_s: float) -> None:
        """EEG rows with their rising counters, which count from the board's last start."""
        indices, rate_hz = self._origin + np.asarray(counters), self.streams[0].rate_hz
        self._clock.observe(float(indices[-1] / rate_hz), arrived_s)
        starts = [0, *(np.flatnonzero(np.diff(indices) != 1) + 1)]
        for start, stop in zip(starts, [*starts[1:], len(indices)], strict=True):
            first = int(indices[start])
            self.lost += first - self._next_index
            self._next_index = first + int(stop - start)
            self._events.put(Chunk(0, first, first / rate_hz, samples[start:stop]))
        self._judge_timing(self._next_index / rate_hz)

    def _deliver_motion(self, counter: int, values: Floats) -> None:
        """One row of stream 1, taken with the EEG sample that has this counter."""
        time_s = (self._origin + counter) / self.streams[0].rate_hz
        self._events.put(Chunk(1, round(time_s * self.streams[1].rate_hz), time_s, values[None]))

    def _judge_rate(self, speed: float | None, time_s: float, sender: str, advice: str) -> None:
        """`speed` is the timeline's against the host's clock, after `time_s` of signal."""
        if speed is not None and time_s >= RATE_KNOWN_AFTER_S:
            stated_hz = self.streams[0].rate_hz
            self.measured_rate_hz = stated_hz * speed
            if abs(speed - 1) > _RATE_TOLERANCE:
                rates = f"states {stated_hz:g} Hz but delivers {self.measured_rate_hz:.1f} Hz"
                self._note_once("rate", f"{sender} {rates}. {advice}")

    def _judge_timing(self, time_s: float) -> None:
        if late_s := self._clock.stalled_s:
            self._note_once("stall", f"The signal paused, and went on {late_s:.1f} s late.")
        advice = "Unless it is a virtual board, check its oscillator."
        self._judge_rate(self._clock.speed, time_s, "The board", advice)
        if self._clock.longest_wait_s > _BURST_S and len(self._bursty_seconds) < _BURSTY_SECONDS:
            self._bursty_seconds.add(int(time_s))
            if len(self._bursty_seconds) == _BURSTY_SECONDS:
                where = for_system(
                    linux=", in /sys/bus/usb-serial/devices/",
                    macos=", which needs FTDI's own driver",
                    windows=", in Device Manager, under the port's advanced settings",
                )
                self._note_once(
                    "bursts",
                    f"Samples arrive in bursts, {self._clock.longest_wait_s:.1f} s apart. Their "
                    "times are right, but feedback lags. For an FTDI dongle, set the driver's "
                    f"latency timer to 1 ms{where}.",
                )

    def _note_once(self, topic: str, note: str) -> None:
        if topic not in self._noted:
            self._noted.add(topic)
            self._running_notes.append(note)


def device_timeline(source: object) -> Callable[[float], float] | None:
    """The `timeline_s` of a source that has a clock of its own, which drifts from the host's."""
    return source.timeline_s if isinstance(source, BoardSource) else None
