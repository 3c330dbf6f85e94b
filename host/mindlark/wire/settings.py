"""The recorder's settings, and their 15 bytes (docs/reference/protocol.md)."""

import struct
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, Self

from mindlark.core import MindlarkError
from mindlark.wire.counts import CHANNELS, DEFAULT_GAIN, GAINS, gain_code

BAUD_FOR_RATE_HZ = {250: 115_200, 500: 250_000, 1000: 500_000, 2000: 1_000_000}
_LAYOUT = struct.Struct("<H8s5B")
_OFF = 0x80


class Input(IntEnum):
    ELECTRODE = 0
    SHORTED = 1
    BIAS = 2
    SUPPLY = 3
    TEMPERATURE = 4
    TEST = 5


@dataclass(frozen=True)
class ChannelSettings:
    gain: int = DEFAULT_GAIN
    input: Input = Input.ELECTRODE
    on: bool = True

    def __post_init__(self) -> None:
        gain_code(self.gain)

    def pack(self) -> int:
        return (0 if self.on else _OFF) | gain_code(self.gain) << 4 | self.input

    @classmethod
    def unpack(cls, byte: int) -> Self:
        return cls(GAINS[byte >> 4 & 7], Input(byte & 7), not byte & _OFF)


@dataclass(frozen=True)
class Settings:
    """The defaults are those at power-on.

    `bias` and `lead_off` hold a bit a channel, from bit 0. The last three are the protocol's codes.
    """

    rate_hz: int = 250
    channels: tuple[ChannelSettings, ...] = (ChannelSettings(),) * CHANNELS
    bias: int = 0xFF
    lead_off: int = 0
    lead_off_current: int = 0
    lead_off_frequency: int = 0
    test_signal: int = 0

    def with_all_channels(self, **changes: Any) -> Self:
        """A copy with the same change to every channel, as in `with_all_channels(gain=8)`."""
        return replace(self, channels=tuple(replace(one, **changes) for one in self.channels))

    def pack(self) -> bytes:
        if len(self.channels) != CHANNELS:
            raise ValueError(f"settings need {CHANNELS} channels, not {len(self.channels)}")
        return _LAYOUT.pack(
            self.rate_hz,
            bytes(channel.pack() for channel in self.channels),
            self.bias,
            self.lead_off,
            self.lead_off_current,
            self.lead_off_frequency,
            self.test_signal,
        )

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        try:
            rate_hz, channels, *rest = _LAYOUT.unpack_from(data)
            return cls(rate_hz, tuple(map(ChannelSettings.unpack, channels)), *rest)
        except (struct.error, IndexError, ValueError) as error:
            raise MindlarkError(
                f"The recorder reported settings that make no sense: {data.hex(' ')}.",
                "Update its firmware with `mindlark flash recorder`.",
            ) from error


def checked_rate_hz(rate_hz: float) -> int:
    if rate_hz not in BAUD_FOR_RATE_HZ:
        raise MindlarkError(
            f"The recorder cannot sample at {rate_hz:g} Hz.",
            f"Choose from {', '.join(map(str, BAUD_FOR_RATE_HZ))}.",
        )
    return int(rate_hz)
