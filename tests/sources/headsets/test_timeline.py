"""Headsets with awkward clocks, in simulated time. Each sample's value is its true number."""

import time

import numpy as np
import pytest

from mindlark import Chunk, Marker, MindlarkError
from mindlark.core.clock_offset import ClockOffset
from mindlark.sources.headsets.columns import Column, headset_layout
from mindlark.sources.headsets.stamp_clock import Epoch
from mindlark.sources.headsets.timeline import HeadsetTimeline

RATE_HZ, START_S, UNIX_S = 256, 5000.0, 1.8e9
EPOCHS = [Epoch(1.0, 0.0), Epoch(1.0, -UNIX_S), Epoch(1e-3, -UNIX_S)]
CLOCKS = {
    "lsl": lambda host_s: host_s,
    "unix": lambda host_s: host_s + UNIX_S,
    "unix_ms": lambda host_s: (host_s + UNIX_S) * 1000,
    "own_ms": lambda host_s: (host_s + 777_000) * 1000,
}


def play(seconds, stamp, marker_stamp=CLOCKS["lsl"], speed=1.0, dropped=(), held=(0, 0)):
    """The timeline, its chunks, and how many samples off each marker and each cue lands."""
    random = np.random.default_rng(0)
    timeline = HeadsetTimeline([headset_layout("x", RATE_HZ, [Column("Cz")])], START_S)
    events, true_indices, cue_misses, arrived_s = [], [], [], 0.0
    for chunk, numbers in enumerate(np.arange(seconds * RATE_HZ).reshape(-1, 16)):
        taken_s = START_S + numbers / RATE_HZ / speed
        arrived_s = max(arrived_s, taken_s[-1] + 0.001 + random.exponential(0.005))
        if held[0] < arrived_s - START_S < held[1]:
            arrived_s = START_S + held[1]
        kept = ~np.isin(numbers, dropped) if len(dropped) else slice(None)
        rows = numbers[kept, None].astype(float)
        timeline.add_samples(0, stamp(taken_s)[kept], rows, arrived_s, EPOCHS)
        if chunk % 50 == 0 and chunk >= 100 and len(rows):
            true_indices.append(numbers[8])
            timeline.add_marker("cues", "go", marker_stamp(taken_s[8]), arrived_s, EPOCHS)
            cue_misses.append(timeline.clock.timeline_s(taken_s[8]) * RATE_HZ - numbers[8])
        events += timeline.take()
    placed = np.array([one.time_s for one in events if isinstance(one, Marker)]) * RATE_HZ
    chunks = [one for one in events if isinstance(one, Chunk)]
    return timeline, chunks, np.abs(placed - true_indices), np.abs(cue_misses)


def misnumbered(chunks):
    return max(
        abs(chunk.samples[-1, 0] - chunk.first_index - len(chunk.samples) + 1) for chunk in chunks
    )


@pytest.mark.parametrize("speed", [0.995, 1.005])
@pytest.mark.parametrize("stamps", ["jittered", "counted"])
def test_markers_stay_within_a_sample_for_ten_minutes_of_drift(speed, stamps):
    random = np.random.default_rng(1)

    def stamp(host_s):
        if stamps == "counted":
            return START_S + (host_s - START_S) * speed
        return host_s + UNIX_S + random.normal(0, 0.002)

    timeline, chunks, misses, cue_misses = play(600, stamp, speed=speed)
    print(stamps, speed, misses.max(), cue_misses.max())
    assert max(misses.max(), cue_misses.max()) < 1
    assert timeline.lost == misnumbered(chunks) == 0
    assert timeline.clock.arrivals.speed == pytest.approx(speed, abs=1e-4)


@pytest.mark.parametrize(
    ("eeg", "markers"),
    [("unix", "lsl"), ("lsl", "unix_ms"), ("unix_ms", "unix"), ("own_ms", "lsl"), ("own_ms",) * 2],
)
def test_markers_and_eeg_may_be_on_any_clocks(eeg, markers):
    timeline, _, misses, _ = play(20, CLOCKS[eeg], CLOCKS[markers], speed=1.001)
    assert misses.max() < 1
    assert not timeline.unknown_clocks


def test_markers_on_an_unknown_clock_land_where_they_arrive():
    timeline, _, misses, _ = play(20, CLOCKS["lsl"], CLOCKS["own_ms"])
    assert timeline.unknown_clocks == {"cues"}
    assert misses.max() < 16


@pytest.mark.parametrize("step_s", [-3600, -0.5, 0.5, 3600])
@pytest.mark.parametrize("markers_step", [False, True])
def test_a_clock_step_is_no_gap_and_moves_no_marker(step_s, markers_step):
    def stamp(host_s):
        return host_s + step_s * (host_s > START_S + 14)

    timeline, chunks, misses, cues = play(
        30, stamp, stamp if markers_step else CLOCKS["lsl"], 1.005
    )
    assert timeline.clock.steps_s == [pytest.approx(step_s, abs=0.01)]
    assert timeline.lost == misnumbered(chunks) == 0
    assert max(misses.max(), cues.max()) < 1


@pytest.mark.parametrize("count", [1, 12, 2000])
def test_lost_samples_keep_their_places(count):
    dropped = np.arange(count) + 2005
    timeline, chunks, misses, _ = play(30, CLOCKS["unix"], speed=1.005, dropped=dropped)
    assert timeline.lost == count
    assert misnumbered(chunks) == 0
    assert misses.max() < 1


def test_samples_that_were_only_held_up_are_no_gap():
    def on_arrival(host_s):
        return np.where((host_s > START_S + 10) & (host_s < START_S + 13), START_S + 13, host_s)

    timeline, chunks, misses, _ = play(30, on_arrival, held=(10, 13))
    assert timeline.lost == misnumbered(chunks) == 0
    assert not timeline.clock.steps_s
    assert misses.max() < 1


def test_electrodes_are_picked_by_label_and_scaled():
    columns = [Column("Counter"), Column("C3", "mV"), Column("Right AUX"), Column("EEG t4", "V")]
    eeg, other = headset_layout("x", 250, columns, ["T8", "C3"]).parts
    assert (eeg.info.channels, eeg.columns, eeg.scales) == (("T8", "C3"), [3, 1], [1e6, 1e3])
    assert other.info.channels == ("Counter", "Right AUX")
    with pytest.raises(MindlarkError, match="no channel Cz"):
        headset_layout("x", 250, columns, ["Cz"])


def test_a_computer_that_freezes_twice_running_loses_no_samples():
    timeline = HeadsetTimeline([headset_layout("x", RATE_HZ, [Column("Cz")])], START_S)
    prompt = [(tick / 16, tick / 16) for tick in range(1, 49)]
    frozen = [(3.0625, 5.0), (3.0625, 6.0)]  # the backlog comes only after the second freeze
    caught_up = [(tick / 16, tick / 16) for tick in range(97, 128)]
    sent = 0
    for sent_s, arrived_s in [*prompt, *frozen, *caught_up]:
        numbers = np.arange(sent, sent := round(sent_s * RATE_HZ), dtype=float)
        stamps = START_S + numbers / RATE_HZ
        timeline.add_samples(0, stamps, numbers[:, None], START_S + arrived_s, EPOCHS)
    assert (timeline.clock.next_index, timeline.lost, timeline.clock.steps_s) == (sent, 0, [])


def test_a_clock_offset_ignores_a_reading_that_was_held_up_and_follows_a_step():
    ahead_s, delay_s = 1000, 0

    def other_clock():
        time.sleep(delay_s)
        return time.monotonic() + ahead_s

    offset = ClockOffset(other_clock)
    settled_s = [offset.zero_s() for _ in range(100)][-1]
    delay_s = 0.05
    assert offset.zero_s() == pytest.approx(settled_s, abs=1e-3, rel=0)
    ahead_s, delay_s = 2000, 0
    assert [offset.zero_s() for _ in range(100)][-1] == pytest.approx(-2000, abs=0.01, rel=0)
