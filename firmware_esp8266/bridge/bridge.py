"""The bridge's loop: the recorder's bytes to the host, and its decisions to the receiver."""

import gc
import struct
import time

from micropython import const

# Each read becomes one batch, and few large ones are cheap. The UART holds 107 ms at 500 Hz.
_READ_EVERY_MS = const(30)
_REOPEN_MS = const(10)
_STATUS = const(2)
_DECISION = const(5)
_SSVEP = const(64)


def _osc(decision: bytes) -> bytes:
    """A switch's command if the model has one, and otherwise its probability."""
    flags, level = decision[7], (decision[5] | decision[6] << 8) / 65535
    if flags & (3 | _SSVEP):  # 3: it abstained, or has a switch
        level = 0.0 if flags & 4 else 1.0 if flags & 8 else 0.5
    data = b"/data\0\0\0,f\0\0" + struct.pack(">f", level)
    if not flags & _SSVEP:
        return data
    light = 1 if flags & 4 else 2 if flags & 8 else 3 if flags & 16 else 4 if flags & 32 else 0
    # A bundle: the time tag that means "at once", then each message after its size.
    return struct.pack(">8sqi16si20si", b"#bundle", 1, 16, data, 24, b"/mindlark/light\0,i", light)


def serve(port: object, uart: object, session: object, frames: object, receiver: object) -> None:
    batches = session.batches
    batches.take_free_heap()
    read_ms = time.ticks_ms()
    while True:
        wait_ms = 0 if batches.full else _READ_EVERY_MS - time.ticks_diff(time.ticks_ms(), read_ms)
        try:
            if received := port.receive(wait_ms if wait_ms > 0 else 0):
                session.handle(received[0], received[1])
        except OSError:
            port.close()
            time.sleep_ms(_REOPEN_MS)
        except MemoryError:
            gc.collect()
        received, now_ms = None, time.ticks_ms()
        if not batches.full and time.ticks_diff(now_ms, read_ms) < _READ_EVERY_MS:
            continue
        read_ms = now_ms
        try:
            for frame in batches.fill(uart, frames):
                if frame[0] == _STATUS:
                    session.stop_unwatched_stream()
                elif frame[0] == _DECISION and receiver and len(frame) >= 12:
                    port.send(_osc(frame), receiver)
            session.relay(now_ms)
        except MemoryError:
            gc.collect()
