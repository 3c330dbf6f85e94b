"""A recorder's port with no retries or repairs, so that tests see what the firmware does."""

import itertools
import struct
import time
from contextlib import contextmanager

import serial

from mindlark.virtual.recorder.launcher import VirtualRecorder
from mindlark.wire.native import (
    POWER_ON_BAUD,
    Command,
    FrameReader,
    Reply,
    Result,
    Sample,
    pack_command,
    unpack_hello,
)

PATIENCE_S = 20


class BarePort:
    """`frames` holds every native frame so far, in order."""

    def __init__(self, port):
        self.serial = port
        self.frames = []
        self._reader = FrameReader()
        self._sequences = itertools.cycle(range(256))

    def of(self, kind):
        return [frame for frame in self.frames if isinstance(frame, kind)]

    def poll(self):
        self.frames += self._reader.feed(self.serial.read(self.serial.in_waiting or 1))

    def wait_for(self, find):
        deadline_s = time.monotonic() + PATIENCE_S
        while not (found := find()):
            assert time.monotonic() < deadline_s, "the board fell silent"
            self.poll()
        return found

    def samples(self, count):
        self.wait_for(lambda: len(self.of(Sample)) >= count)
        return self.of(Sample)[:count]

    def ask(self, command, arguments=b"", sequence=None):
        sequence = next(self._sequences) if sequence is None else sequence
        seen = len(self.of(Reply))
        self.serial.write(pack_command(command, sequence, arguments))
        asked = (sequence, command)
        return self.wait_for(lambda: [r for r in self.of(Reply)[seen:] if r[:2] == asked])[0]

    def do(self, command, arguments=b""):
        reply = self.ask(command, arguments)
        assert reply.result == Result.DONE
        return reply.data

    def hello(self):
        return unpack_hello(self.do(Command.HELLO))

    def knock(self):
        """Repeat HELLO until it is answered, but too slowly to overflow the board's buffer."""
        seen, due_s = len(self.of(Reply)), 0

        def answered():
            nonlocal due_s
            if not self.of(Reply)[seen:] and time.monotonic() > due_s:
                self.serial.write(pack_command(Command.HELLO, 255))
                due_s = time.monotonic() + 0.1
            return self.of(Reply)[seen:]

        self.wait_for(answered)

    def set_baud(self, baud):
        self.do(Command.SET_BAUD, struct.pack("<I", baud))
        self.serial.baudrate = baud
        self.knock()

    def read(self, count):
        data, deadline_s = b"", time.monotonic() + PATIENCE_S
        while len(data) < count:
            assert time.monotonic() < deadline_s, "the board fell silent"
            data += self.serial.read(count - len(data))
        return data

    def say(self, command):
        """Send Cyton bytes, and return what arrives up to the next $$$."""
        self.serial.write(command)
        text = b""
        while not text.endswith(b"$$$"):
            text += self.read(1)
        return text[:-3].decode("latin-1")

    def settle(self):
        """Wait until the board has booted, and has said all that it had to say."""
        while "v3.1.2" not in self.say(b"V"):
            pass
        self.serial.write(b"D")
        while self.say(b"") != "060110":
            pass


@contextmanager
def bare_port(path):
    with serial.Serial(path, POWER_ON_BAUD, timeout=0.05) as port:
        yield BarePort(port)


@contextmanager
def bare_virtual_board(**options):
    with VirtualRecorder(**options) as board, bare_port(board.port) as port:
        port.settle()
        yield board, port
