"""Windows' clocks as Python 3.12 has them: `monotonic` and `time` step, `perf_counter` is fine."""

import math
import runpy
import time

import numpy as np
import pytest

from mindlark import host_time_s
from mindlark.core import clock, clock_offset

STEP_S = 0.015625


class WindowsClocks:
    now_s = 0.01

    def stepped_s(self, zero_s):
        return zero_s + math.floor(self.now_s / STEP_S) * STEP_S


def test_the_host_clock_is_fine_and_reads_like_a_coarse_monotonic(monkeypatch):
    windows, readings = WindowsClocks(), []
    with monkeypatch.context() as patch:
        patch.setattr(time, "monotonic", lambda: windows.stepped_s(7000))
        patch.setattr(time, "perf_counter", lambda: windows.now_s + 12)
        read = runpy.run_path(clock.__file__)["host_time_s"]
        for _ in range(100):
            windows.now_s += 0.001
            readings.append((read(), time.monotonic()))
    fine_s, coarse_s = np.transpose(readings)
    assert np.diff(fine_s) == pytest.approx(0.001)
    assert abs(fine_s - coarse_s).max() <= STEP_S


def test_where_monotonic_is_fine_the_two_are_one():
    assert time.monotonic() <= host_time_s() <= time.monotonic()


def test_the_offset_of_a_coarse_clock_settles_and_stays(monkeypatch):
    windows, zeros_s = WindowsClocks(), []
    monkeypatch.setattr(clock_offset, "host_time_s", lambda: windows.now_s)
    offset = clock_offset.ClockOffset(lambda: windows.stepped_s(1000), STEP_S)
    for _ in range(200):
        windows.now_s += 0.007
        zeros_s.append(offset.zero_s())
    assert zeros_s[100:] == pytest.approx([-1000] * 100, abs=0.001, rel=0)
