import re
import struct
import time

import numpy as np
import pytest

from mindlark import MindlarkError
from mindlark.sources.cyton.counter import WideCounter
from mindlark.sources.cyton.source import CytonSource
from mindlark.wire.counts import microvolts_per_count
from mindlark.wire.cyton import Packet

BANNER = (
    b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n"
    b"On Daisy ADS1299 Device ID: 0x3E\nLIS3DH Device ID: 0x33\nFirmware: v3.1.2\n$$$"
)


class ScriptedCyton:
    """A Cyton with a Daisy, left streaming. Every count of a packet is the packet's number."""

    name, baud, resets_on_open = "scripted", 115_200, False

    def __init__(self, banner=BANNER):
        self.replies = {b"v": banner, b"C": b"16$$$", b"c": b"daisy removed$$$"}
        self.written, self.unread, self.number, self.streaming = b"", b"", 77, True

    def write(self, data):
        self.written += data
        if data in (b"s", b"b"):
            self.streaming, self.number = data == b"b", 0
        elif data.startswith((b"x", b"/")):
            self.unread += b"Success$$$"
        self.unread += self.replies.get(data, b"")

    def read(self):
        time.sleep(0.001)
        data, self.unread = self.unread, b""
        if self.streaming:
            aux = struct.pack(">3h", 0, -4000, 8000) if self.number % 10 == 3 else bytes(6)
            counts = self.number.to_bytes(3, "big") * 8
            data += bytes([0xA0, self.number % 256, *counts, *aux, 0xC0])
            self.number += 1
        return data

    def close(self):
        pass


def first_rows(source, count):
    rows = [[], []]
    for chunk in source:
        rows[chunk.stream].extend(chunk.samples)
        if len(rows[0]) >= count:
            break
    return np.array(rows[0][:count]), np.array(rows[1])


def test_a_daisy_gives_sixteen_channels_and_motion():
    board = ScriptedCyton()
    with CytonSource(lambda: board, gain=8) as source:
        eeg, motion = first_rows(source, 140)
    assert (source.streams[0].rate_hz, source.streams[0].gains) == (125, (8,) * 16)
    counts = np.round(eeg / microvolts_per_count(8))
    assert counts[:, 0].tolist() == list(range(1, 281, 2))
    assert counts[:, 15].tolist() == list(range(2, 282, 2))
    assert np.unique(motion, axis=0).tolist() == [[0, -0.5, 1]]
    assert source.lost == 0
    assert len(re.findall(rb"x.040110X", board.written)) == 16
    assert not board.streaming


def test_few_channels_leave_the_daisy_out():
    board = ScriptedCyton()
    with CytonSource(lambda: board, channels=["C3", "C4"]) as source:
        eeg, _ = first_rows(source, 5)
    assert source.streams[0].rate_hz == 250
    assert np.round(eeg / microvolts_per_count(24)).tolist() == [[n, n] for n in range(5)]
    assert b"c" in board.written


def test_the_dongles_own_words_are_shown():
    board = ScriptedCyton(b"Failure: Communications timeout - Device failed to poll Host$$$")
    with pytest.raises(MindlarkError, match="Device failed to poll Host"):
        CytonSource(lambda: board)


def widened(numbers, arrived_s):
    counter = WideCounter()
    return [
        counted.number
        for number in numbers
        for counted in counter.feed([Packet(number % 256, b"", b"", 0xC0)], arrived_s(number))
    ]


@pytest.mark.parametrize("lost", [0, 2, 200, 255, 256, 258, 700])
@pytest.mark.parametrize("burst", [1, 120])
def test_long_losses_are_measured_by_the_clock(lost, burst):
    numbers = [*range(360), *range(360 + lost, 1800)]
    assert widened(numbers, lambda n: (n // burst + 1) * burst / 250) == numbers


@pytest.mark.parametrize("kept_until", [900, 420])
def test_a_stalled_host_counts_only_what_its_buffer_dropped(kept_until):
    numbers = [*range(kept_until), *range(900, 1300)]
    assert widened(numbers, lambda n: (900 if 300 < n < 900 else n) / 250) == numbers
