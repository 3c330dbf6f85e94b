"""The host's clock, which stamps samples, markers and cues.

Before Python 3.13, `time.monotonic` steps by 15.6 ms on Windows. `time.perf_counter` is fine on
every system, and on Windows reads the counter that LSL reads.
"""

import time


def _zero_s() -> float:
    """Programs pass us readings of `time.monotonic`, so we start from it. 0 where they are one."""
    before_s, coarse_s, after_s = time.perf_counter(), time.monotonic(), time.perf_counter()
    return min(max(0.0, coarse_s - after_s), coarse_s - before_s)


_ZERO_S = _zero_s()


def host_time_s() -> float:
    """What `time.monotonic()` reads, but to the microsecond on every system."""
    return time.perf_counter() + _ZERO_S
