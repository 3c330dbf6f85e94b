"""The directions task and the simulated person who follows it."""

import numpy as np
import pytest
from scipy import signal

from mindlark.core.errors import MindlarkError
from mindlark.core.recording import Marker
from mindlark.sources.simulated import SimulatedSource
from mindlark.tasks.states import ARROWS, Timing, directions_schedule
from mindlark.virtual.person.body import FaceMuscles, HeadMotion
from mindlark.virtual.person.recordings import simulate_directions
from mindlark.virtual.person.subject import SimulatedPerson

BRIEF = {"block_s": 4, "transition_s": 1}


def test_each_round_is_a_baseline_and_the_arrows_in_a_new_order():
    cues = directions_schedule(3, Timing(baseline_s=20), seed=0)
    rounds = [[cue.label for cue in cues[first : first + 5]] for first in (0, 5, 10)]
    assert all(labels[0] == "baseline" and set(labels[1:]) == set(ARROWS) for labels in rounds)
    assert len(set(map(tuple, rounds))) > 1
    assert [cue.duration_s for cue in cues] == [20, 30, 30, 30, 30] * 3
    assert np.diff([cue.time_s for cue in cues[:6]]).tolist() == [30, 40, 40, 40, 40]


@pytest.mark.parametrize(
    "options",
    [{"rounds": 0}, {"block_s": float("nan")}, {"transition_s": 0}, {"noise_sensors": ["ecg"]}],
)
def test_bad_settings_are_refused(options):
    with pytest.raises(MindlarkError):
        simulate_directions(**options)


@pytest.mark.parametrize("kind", [FaceMuscles, HeadMotion])
def test_samples_do_not_depend_on_how_reads_are_split(kind):
    whole, split = kind(1, 0), kind(1, 0)
    for sensor in (whole, split):
        sensor.imagine("up")
    parts = [split.read(count) for count in (1, 0, 99, 400)]
    np.testing.assert_allclose(np.concatenate(parts), whole.read(500), atol=1e-9)


def test_a_noise_sensor_is_a_person_at_rest_and_leaves_the_others_alone():
    usual = simulate_directions(1, **BRIEF)
    noisy = simulate_directions(1, noise_sensors=["imu"], **BRIEF)
    assert [info.rate_hz for info in usual.infos] == [250, 500, 50]
    np.testing.assert_array_equal(usual.streams[1].samples, noisy.streams[1].samples)
    resting = HeadMotion(0, 0).read(len(noisy.streams[2]))
    np.testing.assert_array_equal(noisy.streams[2].samples, resting)
    assert not np.allclose(usual.streams[2].samples, resting)


def test_the_brow_tenses_for_up_and_the_head_leans_sideways():
    recording = simulate_directions(4, **BRIEF)
    _, face, motion = recording.streams

    def during(stream, state):
        starts = [cue.time_s for cue in recording.markers if cue.label == state]
        return np.vstack([stream.read(*map(stream.index_at, (at + 1, at + 4))) for at in starts])

    assert during(face, "up")[:, 0].std() > 1.4 * during(face, "baseline")[:, 0].std()
    assert during(motion, "left")[:, 0].mean() > during(motion, "right")[:, 0].mean() + 0.05


def test_both_hands_lower_the_rhythm_on_both_sides():
    def power(cue):
        person = SimulatedPerson(("C3", "C4"))
        person.imagine(cue)
        hertz, density = signal.welch(person.read(5000), 250, axis=0)
        return density[(hertz > 10) & (hertz < 26)].sum(axis=0)

    assert (power("both") < 0.9 * power(None)).all()
    assert (power("feet") > power(None)).all()


def test_the_live_source_keeps_three_streams_in_step():
    source = SimulatedSource(speed=None)
    source.play_directions()
    events = [event for _ in range(13) for event in source.read()]
    labels = [event.label for event in events if isinstance(event, Marker)]
    assert labels[0] == "baseline" and labels[1] in ARROWS and len(labels) == 2
    counts = [0, 0, 0]
    for chunk in (event for event in events if not isinstance(event, Marker)):
        assert chunk.first_index == counts[chunk.stream]
        counts[chunk.stream] += len(chunk.samples)
    assert counts == [13 * info.rate_hz for info in source.streams]
