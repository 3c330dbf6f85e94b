"""A Cyton's bytes, live or from a trace, to numbered samples."""

from typing import NamedTuple

import numpy as np

from mindlark.core import Floats
from mindlark.sources.cyton.counter import Counted, WideCounter
from mindlark.wire import cyton
from mindlark.wire.counts import CHANNELS


class CytonSample(NamedTuple):
    """`acceleration_g` is there at the accelerometer's rate, once it has a value."""

    counter: int
    packed_counts: bytes
    acceleration_g: Floats | None
    arrived_s: float


class CytonSamples:
    """For one stream, from its `b`. `packets` counts those that were read."""

    def __init__(self, channels: int) -> None:
        self.packets = 0
        self._has_daisy = channels > CHANNELS
        packets_per_motion = cyton.PACKET_RATE_HZ // cyton.ACCELEROMETER_RATE_HZ
        self._samples_per_motion = packets_per_motion // (2 if self._has_daisy else 1)
        self._reader, self._counter = cyton.PacketReader(), WideCounter()
        self._first_half: Counted | None = None
        self._acceleration_g: Floats | None = None

    def feed(self, data: bytes, now_s: float) -> list[CytonSample]:
        """Call it also when nothing has arrived."""
        packets, samples = self._reader.feed(data), []
        self.packets += len(packets)
        for counted in self._counter.feed(packets, now_s):
            if acceleration := counted.packet.acceleration:
                self._acceleration_g = np.array(acceleration) * cyton.G_PER_COUNT
            if (whole := self._complete(counted)) is not None:
                counter, packed = whole
                # The accelerometer has a clock of its own, so its newest value is taken on ours.
                held = None if counter % self._samples_per_motion else self._acceleration_g
                samples.append(CytonSample(counter, packed, held, counted.arrived_s))
        return samples

    def _complete(self, counted: Counted) -> tuple[int, bytes] | None:
        """With a Daisy, an odd packet has channels 1-8 and the even one after it 9-16."""
        if not self._has_daisy:
            return counted.number, counted.packet.packed_counts
        first, self._first_half = self._first_half, counted if counted.number % 2 else None
        if first is None or counted.number != first.number + 1:
            return None
        return first.number // 2, first.packet.packed_counts + counted.packet.packed_counts
