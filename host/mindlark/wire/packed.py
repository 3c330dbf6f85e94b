"""A PACKED frame: samples and motion, compressed without loss (docs/reference/protocol.md)."""

import struct
from typing import NamedTuple

from mindlark.wire.counts import CHANNELS

_HEADER = struct.Struct("<IB")
_MAINS_50_HZ = 0x80
_COUNTER_PERIOD = 2**32
_LEAST_RICE_BITS = 2
_TOP_LEVEL = 63
_ESCAPE = 12
_WARM_UP_SAMPLES = 3
_WARM_UP_BITS = 2


class Unpacked(NamedTuple):
    """The fields of the SAMPLE and MOTION frames that one PACKED frame stands for."""

    samples: list[tuple[int, int, bytes]]
    motions: list[tuple[int, ...]]


def unpack(body: bytes) -> Unpacked:
    """Raises ValueError if the body ends too soon."""
    if len(body) < _HEADER.size:
        raise ValueError("the header is cut short")
    counter, items = _HEADER.unpack_from(body)
    bits = _Bits(body[_HEADER.size :])
    channels = [_Channel(bits.take(4), bool(items & _MAINS_50_HZ)) for _ in range(CHANNELS)]
    unpacked, lead_off, motion = Unpacked([], []), 0, [0] * 6
    for _ in range(items & ~_MAINS_50_HZ):
        if bits.take(1):
            if not bits.take(1):
                taken_at = (counter - bits.take(4)) % _COUNTER_PERIOD
                motion = _read_axes(bits, motion[:3]) + _read_axes(bits, motion[3:])
                unpacked.motions.append((taken_at, *motion))
                continue
            lead_off = bits.take(8)
        counts = (channel.read(bits, len(unpacked.samples)) for channel in channels)
        packed_counts = b"".join(count.to_bytes(3, "big", signed=True) for count in counts)
        unpacked.samples.append((counter, lead_off, packed_counts))
        counter = (counter + 1) % _COUNTER_PERIOD
    return unpacked


class _Bits:
    """Reads from the most significant bit on."""

    def __init__(self, data: bytes) -> None:
        self._value, self._left = int.from_bytes(data, "big"), 8 * len(data)

    def take(self, count: int) -> int:
        if count > self._left:
            raise ValueError("the items are cut short")
        self._left -= count
        taken = self._value >> self._left
        self._value ^= taken << self._left
        return taken

    def take_rice(self, low_bits: int) -> tuple[int, int]:
        """The number, and its quotient."""
        zeros = min(self._left - self._value.bit_length(), _ESCAPE)
        if zeros == _ESCAPE:
            return self.take(_ESCAPE + 24), zeros
        low = self.take(zeros + 1 + low_bits) - (1 << low_bits)
        return zeros << low_bits | low, zeros


class _Channel:
    def __init__(self, rice_code: int, mains_50_hz: bool) -> None:
        self._level = 4 * rice_code + 2
        self._mains_50_hz = mains_50_hz
        self._count = self._step = self._earlier_step = 0

    def read(self, bits: _Bits, position: int) -> int:
        """The count of the frame's sample at `position`, counted from 0."""
        low_bits = self._level // 4 + _LEAST_RICE_BITS
        if position == 0:
            step = bits.take(24)
        elif position < _WARM_UP_SAMPLES:
            step = _unfolded(bits.take_rice(low_bits + _WARM_UP_BITS)[0])
        else:
            error, quotient = bits.take_rice(low_bits)
            self._level = min(max(self._level + quotient - 1, 0), _TOP_LEVEL)
            step = _unfolded(error) + (self._step >> 3) - self._earlier_step
            if self._mains_50_hz:
                step += self._step >> 1
        count = _wrapped(self._count + step, 24)
        self._count, self._step, self._earlier_step = count, count - self._count, self._step
        return count


def _read_axes(bits: _Bits, previous: list[int]) -> list[int]:
    width = bits.take(4) + 1
    return [_wrapped(value + _unfolded(bits.take(width)), 16) for value in previous]


def _unfolded(number: int) -> int:
    return ~(number >> 1) if number & 1 else number >> 1


def _wrapped(value: int, width: int) -> int:
    half = 1 << (width - 1)
    return (value + half) % (2 * half) - half
