"""The board's UART on a PC: a terminal that the launcher has opened and set up."""

import os
import time


class TerminalUart:
    def __init__(self, baud: int, buffer_bytes: int) -> None:
        self._bytes_per_ms, self._due_bytes, self._read_ms = baud // 10000, 0, 0
        # Unused, but a board's comes out of the heap. In pieces, because compiling this stand-in,
        # which no board does, has just broken up the last large gap.
        self._buffer = [bytearray(512) for _ in range(buffer_bytes // 512)]
        descriptor = os.getenv("MINDLARK_UART_FD")
        self._terminal = open(int(descriptor), "r+b", 0) if descriptor else None  # noqa: SIM115

    def readinto(self, buffer: memoryview) -> "int | None":
        """A backlog comes no faster than the wire would carry it."""
        now_ms = time.ticks_ms()  # type: ignore[attr-defined]
        due_bytes = self._due_bytes + abs(now_ms - self._read_ms) * self._bytes_per_ms
        self._due_bytes, self._read_ms = min(due_bytes, 1024), now_ms
        try:
            count = self._terminal.readinto(buffer[: self._due_bytes]) if self._terminal else None
        except OSError:  # a wire with nothing at its end is merely silent
            return None
        self._due_bytes -= count or 0
        return count or None

    def write(self, data: bytes) -> None:
        try:
            if self._terminal:
                self._terminal.write(data)
        except OSError:
            pass
