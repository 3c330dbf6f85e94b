"""Widening the Cyton's one-byte counter, which comes round about once a second.

After a silence the counter cannot tell 2 lost packets from 258, but the time that passed can.
Packets that were merely held up soon catch up with the clock, and lost ones never do. So what
follows a silence is held for a moment, and judged by its promptest arrival.
"""

from typing import NamedTuple

import numpy as np

from mindlark.wire.cyton import COUNTER_PERIOD, PACKET_RATE_HZ, Packet

_PERIOD_S = COUNTER_PERIOD / PACKET_RATE_HZ
_SUSPECT_SILENCE_S = 0.75 * _PERIOD_S
_HOLD_S = 0.6


class Counted(NamedTuple):
    number: int
    packet: Packet
    arrived_s: float


class WideCounter:
    def __init__(self) -> None:
        self._released: Counted | None = None
        self._held: list[Counted] = []

    def feed(self, packets: list[Packet], arrived_s: float) -> list[Counted]:
        """Packets whose place is settled. Call it also when nothing has arrived."""
        before = self._released
        for packet in packets:
            previous = self._held[-1] if self._held else before
            last = previous.number if previous else -1
            number = last + 1 + (packet.counter - last - 1) % COUNTER_PERIOD
            self._held.append(Counted(number, packet, arrived_s))
        if not self._held:
            return []
        if before and self._held[0].arrived_s - before.arrived_s > _SUSPECT_SILENCE_S:
            if arrived_s - self._held[0].arrived_s < _HOLD_S:
                return []
            self._add_whole_periods(before)
        settled, self._held = self._held, []
        self._released = settled[-1]
        return settled

    def _add_whole_periods(self, before: Counted) -> None:
        late_s = min(
            one.arrived_s - before.arrived_s - (one.number - before.number) / PACKET_RATE_HZ
            for one in self._held
        )
        hidden = COUNTER_PERIOD * max(0, round(late_s / _PERIOD_S))
        # A buffer that overflowed gives its old packets first: the loss is where the count jumps.
        jump = int(np.argmax(np.diff([one.number for one in (before, *self._held)])))
        self._held[jump:] = [one._replace(number=one.number + hidden) for one in self._held[jump:]]
