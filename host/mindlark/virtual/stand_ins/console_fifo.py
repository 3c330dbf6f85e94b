"""The console's transmit FIFO, which making a `machine.UART` clears. Import it before the bridge.

Text cannot be taken back from standard output, so it is held until the next `print`, the UART or
the program's end shows how much of it a board would have sent.
"""

import builtins
import sys
import time

import machine  # type: ignore[import-not-found]

_FIFO_BYTES = 126  # `print` waits only for room
_BYTE_US = 87  # at 115200 baud

_print, _make_uart = print, machine.UART
_held = ""
_since_us = 0


def _send() -> None:
    global _held, _since_us
    now_us = time.time_ns() // 1000
    count = max(0, (now_us - _since_us) // _BYTE_US, len(_held) - _FIFO_BYTES)
    count = min(count, len(_held))
    _print(_held[:count], end="")
    _held, _since_us = _held[count:], now_us


def _hold(*words: object) -> None:
    global _held
    _send()
    _held += " ".join([str(word) for word in words]) + "\n"


def _clear(*arguments: int, **options: int) -> object:
    global _held
    _send()
    _held = ""
    # The UART is no longer the console's.
    builtins.print = lambda *words: None  # type: ignore[assignment]
    return _make_uart(*arguments, **options)


builtins.print, machine.UART = _hold, _clear  # type: ignore[assignment]
sys.atexit(lambda: _print(_held, end=""))  # type: ignore[attr-defined]
