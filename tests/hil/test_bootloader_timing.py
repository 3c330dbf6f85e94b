"""A busy PC must not cost the virtual board its bootloader's one second."""

import os
import signal
import time

import serial

from mindlark.virtual.recorder.launcher import VirtualRecorder

SIGN_ON = bytes.fromhex("1b 01 00 01 0e 01 14")  # STK500v2, as avrdude begins
PROGRAMMER = b"AVRISP_2"
CPU_HZ = 16_000_000
OWED_S = 0.05  # what the simulator may be behind by; a busy PC only slows it further


def test_bytes_noticed_together_with_the_opening_reach_the_bootloader():
    with VirtualRecorder(bootloader=True) as board:
        os.kill(board.process.pid, signal.SIGSTOP)
        os.waitpid(board.process.pid, os.WUNTRACED)
        try:
            port = serial.Serial(board.port, 115200, timeout=10)
            port.write(SIGN_ON)
            time.sleep(0.05)  # for the kernel to pass the bytes across
        finally:
            os.kill(board.process.pid, signal.SIGCONT)
        with port:
            assert PROGRAMMER in port.read_until(PROGRAMMER)


def test_a_sped_up_board_does_not_hurry_through_its_bootloader():
    with VirtualRecorder(speed=100, bootloader=True) as board:
        with serial.Serial(board.port, 115200, timeout=30) as port:
            assert port.read_until(b"$$$").endswith(b"$$$")
            port.write(b"b")  # stream, so that the reset finds the ADS1299 converting
            assert len(port.read(33)) == 33
        with serial.Serial(board.port, 115200, timeout=10) as port:
            port.write(SIGN_ON)
            assert PROGRAMMER in port.read_until(PROGRAMMER)
            start_s, before = time.monotonic(), board.stats()
            time.sleep(0.5)
            after, wall_s = board.stats(), time.monotonic() - start_s
    assert after.conversions > before.conversions
    assert (after.cycles - before.cycles) / CPU_HZ <= wall_s + OWED_S
