from types import SimpleNamespace

import pytest

from mindlark.core.errors import MindlarkError
from mindlark.sources import pacing


@pytest.mark.parametrize(("speed", "elapsed_s"), [(1, 100.01), (4, 25.01), (None, 0)])
def test_oversleeping_does_not_add_up(monkeypatch, speed, elapsed_s):
    slept_s = []
    oversleeping = SimpleNamespace(sleep=lambda wait_s: slept_s.append(wait_s + 0.01))
    monkeypatch.setattr(pacing, "time", oversleeping)
    monkeypatch.setattr(pacing, "host_time_s", lambda: 500 + sum(slept_s))
    pacer = pacing.Pacer(speed)
    for time_s in range(1, 101):
        pacer.wait_until(time_s)
    assert sum(slept_s) == pytest.approx(elapsed_s)


@pytest.mark.parametrize("speed", [0, -1, float("nan")])
def test_impossible_speeds_are_refused(speed):
    with pytest.raises(MindlarkError):
        pacing.Pacer(speed)
