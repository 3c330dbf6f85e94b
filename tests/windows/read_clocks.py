"""Runs on Windows, and prints readings of the clocks as JSON."""

import importlib
import json
import time

import pylsl

from mindlark import host_time_s
from mindlark.core import clock


def bracketed(read):
    time.sleep(0.01)
    return host_time_s(), read(), host_time_s()


def from_a_new_start():
    """The clock takes its zero when it is imported, which a pause can spoil."""
    importlib.reload(clock)
    return bracketed(time.monotonic)


readings = {
    "monotonic_step_s": time.get_clock_info("monotonic").resolution,
    "in_a_row": [host_time_s() for _ in range(10_000)],
    "lsl": [bracketed(pylsl.local_clock) for _ in range(100)],
    "monotonic": [from_a_new_start() for _ in range(20)],
}
print(json.dumps(readings))
