"""Runs in MicroPython, as every module through which the bridge meets the world.

clocked_bridge.py keeps the time and fills the streams. Nothing here allocates what the board's own
drivers would not, and `ask` always costs the same, so that a benchmark can subtract it.
"""

import sys
import time
from array import array

AF_INET = SOCK_DGRAM = POLLIN = AP_IF = STA_IF = PM_NONE = 0

_clock, _uart, _host, _receiver = [open(int(fd), "r+b", 0) for fd in sys.argv[1:]]  # noqa: SIM115
_words = array("i", [0, 0])
_this = sys.modules[__name__]


def ask(question, number):
    _words[0] = question
    _words[1] = number
    _clock.write(_words)
    if not _clock.readinto(_words):
        sys.exit()
    return _words[1]


def sleep_ms(wait_ms):
    ask(0, wait_ms)


def ipoll(wait_ms):
    return (0,) if ask(1, wait_ms) else ()


def read(count):
    ask(2, count)
    return _uart.read(count)


def readinto(buffer):
    ask(2, len(buffer))
    return _uart.readinto(buffer)


def ticks_ms():
    return _words[0]


def isconnected():
    return True


def recvfrom(count):
    return _host.read(count), _host


def sendto(packet, to):
    to.write(packet)


def getaddrinfo(address, port):
    return [[_receiver]]


def ifconfig():
    return ["127.0.0.1"]


def UART(number, baud, *, rxbuf, timeout):
    global _buffer
    _buffer = bytearray(rxbuf)  # unused, but a board's comes out of the heap
    return _this


def _itself(*arguments, **options):
    return _this


ticks_diff, write = time.ticks_diff, _uart.write
WLAN = socket = poll = freq = active = config = connect = _itself
bind = setblocking = register = _itself
for _name in ("time", "select", "socket", "machine", "network"):
    sys.modules[_name] = _this
