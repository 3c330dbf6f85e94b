import numpy as np
import pytest

from mindlark.sources.sample_clock import SampleClock


def observe(clock, start_s, stop_s, host_s, burst_s=0.0):
    rng = np.random.default_rng(0)
    taken = np.arange(start_s, stop_s, 0.004)
    for time_s, delay_s in zip(taken, rng.exponential(0.003, len(taken)), strict=True):
        sent_s = np.ceil(host_s(time_s) / burst_s) * burst_s if burst_s else host_s(time_s)
        clock.observe(time_s, sent_s + delay_s)


@pytest.mark.parametrize("burst_s", [0.0, 0.497])
@pytest.mark.parametrize("drift", [-0.005, 0.0001])
def test_drift_is_followed_and_bursts_are_ignored(burst_s, drift):
    clock = SampleClock(1000.0)
    observe(clock, 0, 150, lambda time_s: 1000 + time_s * (1 + drift), burst_s)
    assert clock.timeline_s(1000 + 150 * (1 + drift)) == pytest.approx(150, abs=0.003)
    assert clock.speed == pytest.approx(1 / (1 + drift), abs=5e-5)


def test_a_backlog_does_not_bend_the_clock():
    clock = SampleClock(0.0)
    observe(clock, 0, 40, lambda time_s: 36.0 if 30 < time_s < 36 else time_s)
    assert clock.timeline_s(40) == pytest.approx(40, abs=0.001)


def test_each_side_of_a_break_has_its_own_line():
    clock = SampleClock(0.0)
    observe(clock, 0, 20, lambda time_s: time_s)
    clock.restart(25, 25.3)
    observe(clock, 25, 35, lambda time_s: time_s + 0.3)
    assert clock.timeline_s(10) == pytest.approx(10, abs=0.001)
    assert clock.timeline_s(35.3) == pytest.approx(35, abs=0.001)


@pytest.mark.parametrize("pause_s", [0.5, 4, 12, 60])
@pytest.mark.parametrize("kind", ["backlog", "overflow", "stall"])
def test_a_pause_never_looks_like_a_wrong_rate(kind, pause_s):
    clock, speeds, end_s = SampleClock(0.0), [], 6 + pause_s
    for time_s in np.arange(0, end_s + 15, 0.02):
        if kind == "stall":  # the board stood still too
            clock.observe(time_s, time_s + pause_s * (time_s > 6))
        elif not 6 < time_s < end_s:
            clock.observe(time_s, time_s)
        elif kind == "backlog" or time_s < 6.4:
            clock.observe(time_s, end_s)
        speeds.append(clock.speed or 1)
    assert speeds == pytest.approx([1] * len(speeds), abs=0.005)
    late_s = pause_s * (kind == "stall")
    assert clock.stalled_s == pytest.approx(late_s, abs=0.001)
    assert clock.timeline_s(end_s + 14 + late_s) == pytest.approx(end_s + 14, abs=0.001)
