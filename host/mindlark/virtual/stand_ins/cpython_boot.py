"""Runs a MicroPython program under CPython: `cpython_boot.py MAIN FOLDER...`."""

import gc
import importlib
import os
import runpy
import select
import socket
import sys
import threading
import time
import types

_TICKS_PERIOD = 1 << 30  # as on the board
_POLLIN = 1


class _Poller:
    """MicroPython's poll object, on select(), which Windows has too."""

    def __init__(self) -> None:
        self._sockets: list[socket.socket] = []

    def register(self, stream: socket.socket, events: int) -> None:
        self._sockets.append(stream)

    def unregister(self, stream: socket.socket) -> None:
        self._sockets.remove(stream)

    def ipoll(self, wait_ms: int) -> list[tuple[socket.socket, int]]:
        readable = select.select(self._sockets, [], [], wait_ms / 1000)[0]
        return [(stream, _POLLIN) for stream in readable]


def _ticks_diff(later: int, earlier: int) -> int:
    half = _TICKS_PERIOD // 2
    return (later - earlier + half) % _TICKS_PERIOD - half


def _relay_commands() -> None:
    network = importlib.import_module("network")
    while command := os.read(sys.stdin.fileno(), 1):
        network.obey(command.decode())
    os._exit(0)  # the launcher is gone


def _boot(main: str, *folders: str) -> None:
    sys.path[:0] = folders
    vars(gc).update(threshold=lambda allocated_bytes: None, mem_free=lambda: sys.maxsize)
    micropython = sys.modules["micropython"] = types.ModuleType("micropython")
    vars(micropython).update(const=lambda value: value, kbd_intr=lambda character: None)
    vars(select).update(poll=_Poller, POLLIN=_POLLIN)
    vars(time).update(
        ticks_ms=lambda: time.monotonic_ns() // 1_000_000 % _TICKS_PERIOD,
        ticks_diff=_ticks_diff,
        sleep_ms=lambda duration_ms: time.sleep(duration_ms / 1000),
    )
    threading.Thread(target=_relay_commands, daemon=True).start()
    runpy.run_path(main, run_name="__main__")


if __name__ == "__main__":
    _boot(*sys.argv[1:])
