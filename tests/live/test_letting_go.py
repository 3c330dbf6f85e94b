"""A live signal that stops, or arrives late, on a clock that the test sets."""

import numpy as np
import pytest

from mindlark import Chunk, Decision, Output, Source, StreamInfo
from mindlark.live.loop import DecodingLoop
from mindlark.sources.pacing import Pacer

RATE_HZ = 100


class Rig(Source, Output):
    """A headset, a decoder that commands "go" within `looks_s`, and an output that keeps a log."""

    name, streams = "rig", (StreamInfo("eeg", RATE_HZ, ("Oz",)), StreamInfo("imu", 10, ("AccX",)))

    def __init__(self, monkeypatch, *looks_s):
        self.now_s, self.hop, self.looks_s, self.log, self.news = 0.0, 0, looks_s, [], []
        monkeypatch.setattr("mindlark.live.loop.host_time_s", lambda: self.now_s)
        self.began_s = 0.0
        self.loop = DecodingLoop(self, [self], self)

    def read(self):
        raise NotImplementedError

    def feed(self, chunk):
        time_s = round(chunk.time_s + 0.1, 1)
        command = next(("go" for start, stop in self.looks_s if start <= time_s < stop), None)
        return [] if chunk.stream else [Decision(time_s, "go", {"go": 1.0}, command=command)]

    def deliver(self, decision):
        self.log.append((decision.time_s, decision.command))

    def let_go(self):
        self.log.append("let go")

    def pass_time(self, seconds, hops=0, other=()):
        self.now_s += seconds
        places = range(self.hop, self.hop + hops)
        self.hop += hops
        chunks = [Chunk(0, 10 * at, at / 10, np.zeros((10, 1))) for at in places]
        made = self.loop.feed([*chunks, *other])
        self.news += [one for one in made if self.loop.is_news and one.signal]

    def play(self, seconds, speed=1.0, hops=1):
        for _ in range(round(10 * seconds / hops)):
            self.pass_time(0.1 * hops / speed, hops)

    def commanded_s(self):
        return [one[0] for one in self.log if one[1] == "go"]


def test_a_lost_signal_is_told_once_within_a_second_though_motion_goes_on(monkeypatch):
    rig = Rig(monkeypatch, (1, 99))
    rig.play(3)
    for turn in range(100):
        rig.pass_time(0.05, other=[Chunk(1, turn, 3 + turn / 20, np.zeros((1, 1)))])
        assert rig.news or turn < 18
    (lost,) = rig.news
    assert (lost.signal, lost.command, lost.label, lost.time_s) == ("lost", None, None, 3.0)
    assert rig.log[-2:] == [(3.0, "go"), "let go"]


@pytest.mark.parametrize(("speed", "hops"), [(1e6, 300), (20, 1), (2.5, 5)])
def test_a_backlog_commands_nothing_however_it_arrives(monkeypatch, speed, hops):
    rig = Rig(monkeypatch, (2, 4), (10, 15), (31, 70), (72, 73))
    rig.play(3)
    rig.pass_time(30)
    while rig.hop / 10 < rig.now_s - 0.05:
        rig.play(hops / 10, speed, min(hops, max(1, round(10 * rig.now_s - rig.hop))))
    rig.play(76 - rig.hop / 10)
    assert [time_s for time_s in rig.commanded_s() if time_s > 3] == pytest.approx(
        np.arange(720, 730) / 10
    )
    assert len(rig.news) == rig.log.count("let go") == 1


@pytest.mark.parametrize(("speed", "hops"), [(0.98, 1), (0.5, 1), (4, 1), (20, 50), (1, 5)])
def test_a_source_that_drifts_or_sends_bursts_is_never_stale(monkeypatch, speed, hops):
    rig = Rig(monkeypatch, (0, 999))
    rig.play(300, speed, hops)
    assert len(rig.commanded_s()) == 3000 and rig.news == []


def test_what_came_before_the_first_read_is_old_too(monkeypatch):
    rig = Rig(monkeypatch, (10, 15), (61, 62))
    rig.pass_time(60, hops=600)
    rig.play(3)
    assert rig.commanded_s() == pytest.approx(np.arange(610, 620) / 10)


def test_a_source_that_stood_still_itself_is_trusted_again(monkeypatch):
    rig = Rig(monkeypatch, (5, 6))
    rig.play(3)
    rig.pass_time(30)
    rig.play(4)
    assert len(rig.commanded_s()) == 10


@pytest.mark.parametrize(("speed", "due_s"), [(1, 31), (4, 4.4)])
def test_only_real_time_goes_on_through_a_pause(monkeypatch, speed, due_s):
    now_s = [0.0]
    monkeypatch.setattr("mindlark.sources.pacing.host_time_s", lambda: now_s[0])
    pacer = Pacer(speed)
    pacer.wait_until(0)
    now_s[0] = 30.9
    pacer.wait_until(4)
    assert pacer.timeline_s(31) == pytest.approx(due_s)
