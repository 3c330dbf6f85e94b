"""A recorder that goes away and comes back, on a clock that runs only while the host listens."""

from contextlib import ExitStack, contextmanager
from functools import cache
from unittest.mock import patch

from mindlark.core import Chunk
from mindlark.sources.board import _RETRY_S
from mindlark.sources.recorder.source import RecorderSource
from mindlark.sources.serial_port import SerialTransport
from mindlark.virtual.recorder.launcher import VirtualRecorder
from mindlark.wire.native import WIFI_BAUD

TURN_S = 0.02
PATIENCE_S = 40
_CLOCK_READERS = ("transport", "board", "recorder.source", "cyton.source")


class ClockedPort(SerialTransport):
    def __init__(self, world):
        self.world = world
        world.pass_time(_RETRY_S)  # the source has slept this long, on the real clock
        super().__init__(*world.address)
        world.openings += 1

    def read(self):
        self.world.pass_time(TURN_S)
        if self.world.is_cut:
            self._port.reset_input_buffer()
            return b""
        return super().read()

    def write(self, data):
        if not self.world.is_cut:
            super().write(data)


class ClockedRadio(ClockedPort):
    """UART1, as a radio that stays connected would carry it."""

    baud = None


class World:
    """`outage` is "power" or "wire", with the port staying, or "cable", which takes the port."""

    def __init__(self, board, radio=False):
        self.board, self.now_s, self.openings = board, 0.0, 0
        self.address = (board.wifi_port, WIFI_BAUD) if radio else (board.port,)
        self.is_cut, self._radio, self._due = False, radio, []

    def connect(self):
        return (ClockedRadio if self._radio else ClockedPort)(self)

    def pass_time(self, seconds):
        while self._due and self._due[0][0] <= self.now_s:
            self._due.pop(0)[1]()
        if not (self.is_cut and self._outage == "power"):
            self.board.advance(seconds)
        self.now_s += seconds

    def interrupt(self, outage, away_s):
        """Returns when the board will be back."""
        self._outage, gone_s = outage, self.now_s + 0.2
        self._due = [(gone_s, self._leave), (gone_s + away_s, self._return)]
        return gone_s + away_s

    def _leave(self):
        if self._outage == "cable":
            self.board.unplug()
        else:
            self.is_cut = True

    def _return(self):
        self.is_cut = False
        if self._outage == "cable":
            self.board.plug_in()
        elif self._outage == "power":
            self.board.reset()


@contextmanager
def clocked_world(radio=False, **options):
    with VirtualRecorder(held=True, imu=False, **options) as board, ExitStack() as patches:
        world = World(board, radio)
        for module in _CLOCK_READERS:
            name = f"mindlark.sources.{module}.host_time_s"
            patches.enter_context(patch(name, lambda: world.now_s))
        patches.enter_context(patch("mindlark.sources.serial_port._READ_WAIT_S", TURN_S / 4))
        yield world


@cache
def power_up_s(**options):
    """From a reset to the end of the banner, for a board that is left in peace."""
    with clocked_world(**options) as world:
        port, heard, began_s = world.connect(), b"", world.now_s
        world.board.reset()
        while not heard.endswith(b"$$$"):
            heard += port.read()
        port.close()
        return world.now_s - began_s


def first_sample_after_s(world, outage, away_s, rate_hz=250, kind=RecorderSource):
    """From the board's return to the first sample after the gap."""
    with kind(world.connect, rate_hz=rate_hz) as source:
        next(iter(source))
        back_s = world.interrupt(outage, away_s)
        due = None
        while world.now_s < back_s + PATIENCE_S:
            for chunk in source.read():
                if isinstance(chunk, Chunk) and chunk.stream == 0:
                    if due is not None and chunk.first_index > due + rate_hz / 2:
                        return world.now_s - back_s
                    due = chunk.first_index + len(chunk.samples)
    raise AssertionError("the board was never picked up")
