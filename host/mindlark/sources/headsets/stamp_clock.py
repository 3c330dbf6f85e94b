"""From another program's time stamps to sample numbers and places on the timeline.

There are two witnesses. Stamps are precise, but may count from any epoch, step, or be nothing more
than the sample number over the stated rate. Arrivals are late, but on our own clock.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mindlark.core import Floats
from mindlark.sources.headsets.stamp_line import StampLine
from mindlark.sources.sample_clock import SampleClock

_HOLD_S = 0.3  # after a jump: samples that were only held up catch up within this
_LONGEST_POLL_S = 0.1
_RECENT_S = 2.0
_SMALLEST_STEP_S = 0.1  # a shorter jump forward cannot be told from a loss
_OUTAGE_S = 1.0
_LATEST_MARKER_S = 10.0
_LATEST_SAMPLE_S = 2.0
_LATENCY_LEARNED_S = 30.0


class Epoch(NamedTuple):
    """A clock that a sender may be using."""

    tick_s: float
    zero_host_s: float

    def host_s(self, stamp: float) -> float:
        return self.zero_host_s + stamp * self.tick_s


@dataclass(frozen=True, eq=False)
class Run:
    """Consecutive samples, with the stamp and the arrival of the last."""

    first_index: int
    rows: Floats
    last_stamp: float
    arrived_s: float


class StampClock:
    """One thread may `push` while others ask."""

    def __init__(self, rate_hz: float, started_s: float) -> None:
        self.rate_hz = rate_hz
        self.next_index = 0
        self.steps_s: list[float] = []
        self.arrivals = SampleClock(started_s)
        self._line = StampLine(rate_hz)
        self._tick_s = 0.0
        self._pushed_s = started_s
        self._absent_s = 0.0  # of the present hold: nothing could catch up while we were not asking
        self._held = np.empty((0, 0))  # columns: stamp, arrival, then the channels
        self._recent = np.empty((0, 3))  # columns: stamp in seconds, arrival, index
        self._first = (0.0, 0.0)  # stamp in seconds, arrival
        self._epoch: Epoch | None = None  # set while the stamps can be taken at their word
        self._latency_s = 0.0
        self._is_racing = False  # a file played faster than real time: arrivals mean nothing

    @property
    def is_settled(self) -> bool:
        return self.next_index > 0 and not len(self._held)

    def push(
        self, stamps: Floats, rows: Floats, arrived_s: float, epochs: Sequence[Epoch]
    ) -> list[Run]:
        """Call it also when nothing came: samples after a jump wait until it is understood."""
        absent_s = max(0.0, arrived_s - self._pushed_s - _LONGEST_POLL_S)
        self._absent_s = self._absent_s + absent_s if len(self._held) else 0.0
        self._pushed_s = arrived_s
        if len(stamps):
            table = np.column_stack((stamps, np.full(len(stamps), arrived_s), rows))
            table = table[np.isfinite(stamps)]
            self._held = np.vstack((self._held, table)) if len(self._held) else table
        if not self._tick_s and not self._find_tick(arrived_s, epochs):
            return []
        runs = []
        while len(self._held):
            jumps = self._jumps()
            if jumps[0]:
                if arrived_s - self._held[0, 1] - self._absent_s < _HOLD_S:
                    break
                self._absent_s = 0.0
                self._cross_jump()
            later = np.flatnonzero(jumps[1:])
            runs.append(self._accept(int(later[0]) + 1 if len(later) else len(jumps), epochs))
        return runs

    def timeline_s(self, host_s: float) -> float:
        if (epoch := self._epoch) is not None:
            return self._line.timeline_s(host_s - epoch.zero_host_s)
        return self.arrivals.timeline_s(host_s + self._latency_s)

    def place(self, stamp: float, arrived_s: float, epochs: Sequence[Epoch]) -> float | None:
        """Another stream's stamp on the timeline. None if it is on no clock that is known."""
        on_own_clock_s = self._line.timeline_s(stamp * self._tick_s)
        if self._is_racing:
            return on_own_clock_s
        now_s = self.timeline_s(arrived_s)
        own_miss_s = abs(on_own_clock_s - now_s)
        epoch = _epoch_of(stamp, arrived_s, epochs, _LATEST_MARKER_S, _LATEST_MARKER_S)
        if epoch is None:
            return on_own_clock_s if own_miss_s < _LATEST_MARKER_S else None
        by_host_s = self.timeline_s(epoch.host_s(stamp))
        stepped_too = self.steps_s and own_miss_s < abs(by_host_s - now_s) - _SMALLEST_STEP_S
        return on_own_clock_s if stepped_too else by_host_s

    def _find_tick(self, now_s: float, epochs: Sequence[Epoch]) -> bool:
        """Seconds, milliseconds or less: by the epoch if it is known, else by the spacing."""
        held = self._held
        if not len(held):
            return False
        if epoch := _epoch_of(held[-1, 0], held[-1, 1], epochs, 3600, 3600):
            self._tick_s = epoch.tick_s
        elif len(held) > 1 and now_s - held[0, 1] >= _HOLD_S and held[-1, 0] > held[0, 0]:
            ticks_a_second = (held[-1, 0] - held[0, 0]) / (len(held) - 1) * self.rate_hz
            self._tick_s = 1000.0 ** -max(0, round(np.log10(ticks_a_second) / 3))
        elif now_s - held[0, 1] > _RECENT_S:
            self._tick_s = 1.0
        return bool(self._tick_s)

    def _lags_s(self, times_s: Floats, indices: Floats) -> Floats:
        return times_s - indices * self._line.period_s

    def _tolerance_s(self) -> float:
        """Half a sample for clean stamps, and more for those that have been jittering."""
        if not len(self._recent):
            return _SMALLEST_STEP_S + 0.5 / self.rate_hz
        jitter_s = float(np.ptp(self._lags_s(self._recent[:, 0], self._recent[:, 2])))
        is_known = len(self._recent) >= self.rate_hz / 2
        return max(1.5 * jitter_s, 0 if is_known else _SMALLEST_STEP_S) + 0.5 / self.rate_hz

    def _jumps(self) -> Floats:
        """For the next second of held samples, whether each fails to follow the one before."""
        times_s = self._held[: int(self.rate_hz) + 1, :2] * (self._tick_s, 1)
        before = self._recent[-1:, :2] if len(self._recent) else times_s[:1] - 1 / self.rate_hz
        by_stamp_s, by_arrival_s = (np.diff(times_s, axis=0, prepend=before) - 1 / self.rate_hz).T
        return (np.abs(by_stamp_s) > self._tolerance_s()) | (by_arrival_s > _OUTAGE_S)

    def _cross_jump(self) -> None:
        """A delay passes. After a loss, stamps and arrivals both stay late; after a step, one."""
        recent, period_s = self._recent, self._line.period_s
        indices = self.next_index + np.arange(len(self._held), dtype=np.float64)
        stamp_lags_s = self._lags_s(self._held[:, 0] * self._tick_s, indices)
        shift_s = float(stamp_lags_s.min() - self._lags_s(recent[:, 0], recent[:, 2]).min())
        away_s = float(
            self._lags_s(self._held[:, 1], indices).min()
            - self._lags_s(recent[:, 1], recent[:, 2]).min()
        )
        has_shifted = abs(shift_s) > self._tolerance_s()
        if not has_shifted and away_s < _OUTAGE_S:
            return
        was_away = self._is_racing or away_s > shift_s - min(shift_s / 2, _OUTAGE_S)
        if has_shifted and shift_s > 0 and (shift_s < _SMALLEST_STEP_S or was_away):
            lost_s = shift_s
        else:
            lost_s = away_s if away_s > _OUTAGE_S / 2 else 0.0
            if abs(shift_s - lost_s) > _SMALLEST_STEP_S:
                self.steps_s.append(shift_s - lost_s)
        self.next_index += round(lost_s / period_s)
        if lost_s > _OUTAGE_S / 2:
            self.arrivals.restart(self.next_index / self.rate_hz, float(self._held[0, 1]))
        self._line.cut()
        # What is known of the jitter still holds on the far side.
        self._recent = recent + np.array([shift_s, lost_s, round(lost_s / period_s)])

    def _accept(self, count: int, epochs: Sequence[Epoch]) -> Run:
        taken, self._held = self._held[:count], self._held[count:]
        indices = self.next_index + np.arange(count, dtype=np.float64)
        stamps_s = taken[:, 0] * self._tick_s
        run = Run(self.next_index, taken[:, 2:], float(taken[-1, 0]), float(taken[-1, 1]))
        if not self.next_index:
            self._first = (float(stamps_s[0]), run.arrived_s)
        self._line.extend(indices, stamps_s)
        self.arrivals.observe(float(indices[-1]) / self.rate_hz, run.arrived_s)
        self._recent = np.vstack((self._recent, np.column_stack((stamps_s, taken[:, 1], indices))))
        self._recent = self._recent[-max(4, round(_RECENT_S * self.rate_hz)) :]
        self.next_index += count
        self._weigh_stamps(run, epochs)
        return run

    def _weigh_stamps(self, run: Run, epochs: Sequence[Epoch]) -> None:
        stamps_s, _, indices = self._recent.T
        first_stamp_s, first_arrival_s = self._first
        if self.steps_s:
            self._epoch = None
            return
        stamped_s = float(stamps_s[-1] - first_stamp_s)
        self._is_racing = stamped_s > 1.5 * (run.arrived_s - first_arrival_s) + 2
        if not len(self._held) or self._epoch is None:  # a backlog says nothing of the clock
            epoch = _epoch_of(
                run.last_stamp, run.arrived_s, epochs, _SMALLEST_STEP_S, _LATEST_SAMPLE_S
            )
            is_counted = len(indices) > 1 and np.ptp(stamps_s - indices / self.rate_hz) < 1e-5
            if epoch and indices[-1] / self.rate_hz < _LATENCY_LEARNED_S:
                # Counted stamps slide away, but may have been right when they began.
                latency_s = -self.arrivals.timeline_s(epoch.zero_host_s + first_stamp_s)
                self._latency_s = latency_s if abs(latency_s) < _SMALLEST_STEP_S else 0.0
            self._epoch = None if is_counted else epoch


def _epoch_of(
    stamp: float, arrived_s: float, epochs: Sequence[Epoch], earliest_s: float, latest_s: float
) -> Epoch | None:
    fitting = (one for one in epochs if -earliest_s < arrived_s - one.host_s(stamp) < latest_s)
    return next(fitting, None)
