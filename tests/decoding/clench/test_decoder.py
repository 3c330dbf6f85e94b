"""The clench decoder on real clenches, in the troubles that a headset brings."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import mindlark
from mindlark.core.chunks import recording_events
from mindlark.core.cropping import crop
from mindlark.decoding.clench.bursts import NOISIER, RUN
from mindlark.decoding.clench.model import recorder_form
from mindlark.dsp.hops import HopCutter, hop_samples_at
from mindlark.dsp.muscle import MuscleMeter, muscle_sections
from mindlark.virtual.person.subject import SimulatedPerson
from tests.decoding.clench.signals import (
    bites,
    chewing,
    clenches,
    decided,
    fired,
    hits,
    switch_ons_s,
    with_samples,
)

RNG = np.random.default_rng


@pytest.fixture(scope="module")
def muse(data_dir):
    """Thirty blinks, thirty bites from 75 s, and thirty longer clenches from 150 s."""
    return mindlark.read_recording(data_dir / "clench/muse_clips.bdf")


@pytest.fixture(scope="module")
def biting(muse):
    return crop(muse, 70, 130)


@pytest.fixture(scope="module")
def insight(data_dir):
    return mindlark.read_recording(data_dir / "clench/insight.bdf")


@pytest.mark.parametrize("rate_hz", [125, 128, 250, 500, 2000])
def test_the_filter_passes_muscle_and_stops_blinks_and_both_mains(rate_hz):
    _, response = signal.sosfreqz(muscle_sections(rate_hz), [5, 10, 50, 60, 36], fs=rate_hz)
    assert np.abs(response[:4]).max() < 0.02 and abs(response[4]) > 0.75


def test_real_clenches_fire_once_and_blinks_never(muse):
    ons_s = switch_ons_s(decided(muse))
    assert hits(muse) == 1 and len(ons_s) <= 61 and ons_s[0] > 75


@pytest.mark.parametrize(
    ("scale", "kind", "unit"), [(1e-6, "eeg", "V"), (1e-3, "emg", "mV"), (1e3, "emg", "")]
)
def test_no_unit_or_kind_changes_a_command(biting, scale, kind, unit):
    scaled = with_samples(biting, biting.eeg.samples * scale, kind=kind, units=(unit,) * 4)
    assert list(switch_ons_s(decided(scaled))) == list(switch_ons_s(decided(biting))) != []


def test_the_size_of_the_chunks_changes_nothing(biting):
    decoder = mindlark.open_decoder(mindlark.clench_model(), biting.infos)
    assert [made for one in recording_events(biting, 0.013) for made in decoder.feed(one)] == (
        decided(biting)
    )


def beside(make):
    return lambda eeg, rng: np.hstack([eeg, make(eeg.shape, rng)])


def with_lost_packets(eeg, rng):
    for start in rng.integers(0, len(eeg), len(eeg) // 512):
        eeg[start : start + 12] = np.nan
    return eeg


TROUBLES = {
    "the forehead alone": lambda eeg, _: eeg[:, 1:3],
    "flat inputs": beside(lambda shape, _: np.zeros((shape[0], 8))),
    "shorted inputs": beside(lambda shape, rng: rng.normal(0, 0.2, (shape[0], 8))),
    "loose electrodes": beside(lambda shape, rng: rng.normal(0, 300, shape)),
    "one that sees nothing": beside(lambda shape, rng: rng.normal(0, 10, (shape[0], 1))),
    "hum": lambda eeg, _: eeg + 300 * np.sin(2 * np.pi * 50.1 / 256 * np.arange(len(eeg)))[:, None],
    "lost packets": with_lost_packets,
}


@pytest.mark.parametrize("name", TROUBLES)
def test_it_works_through_a_trouble(biting, name):
    troubled = with_samples(biting, TROUBLES[name](biting.eeg.samples.copy(), RNG(0)))
    assert hits(troubled) >= 0.9
    assert len(switch_ons_s(decided(troubled))) <= len(clenches(biting)) + 1


def test_any_one_electrode_will_do(biting):
    shares = [hits(with_samples(biting, one[:, None])) for one in biting.eeg.samples.T]
    assert min(shares) >= 0.9


def test_an_electrode_that_rails_leaves_and_returns(biting):
    eeg = biting.eeg.samples.copy()
    eeg[2560:5120, :3], eeg[7680:, 3] = 1e4, 1e4
    assert hits(with_samples(biting, eeg, rails=((-1e4, 1e4),) * 4)) >= 0.9


def test_clicks_and_steps_on_every_channel_fire_nothing(muse):
    eeg = muse.eeg.samples[: 70 * 256].copy()
    for at in range(800, len(eeg), 1283):
        eeg[at] += 2000
        eeg[at + 640 :] += 5000
    assert len(switch_ons_s(decided(with_samples(muse, eeg)))) == 0


def test_a_headset_that_repeats_lost_samples_under_hum_fires_nothing(muse):
    eeg = TROUBLES["hum"](muse.eeg.samples[: 70 * 256], None)
    for at in range(800, len(eeg), 700):
        for start in (at, at + 25, at + 50):
            eeg[start : start + 12] = eeg[start]
    recording = with_samples(muse, eeg)
    unguarded = recorder_form(mindlark.clench_model())
    assert (
        len(switch_ons_s(decided(recording)))
        == 0
        < len(switch_ons_s(decided(recording, unguarded)))
    )


@pytest.mark.parametrize("period_s", [0.5, 1.0])
def test_chewing_makes_it_go_quiet_and_then_it_answers_again(muse, insight, period_s):
    for recording in (muse, insight):
        decisions = decided(chewing(recording, period_s, RNG(0)))
        assert 1 <= len(fired(decisions, "press")) <= 3
        assert fired(decisions, "double") == fired(decisions, "long") == []
        assert fired(decisions, "press", "double", "long") == []
        assert {made.reason for made in decisions if 8 < made.time_s < 22} == {RUN}
        assert decisions[-1].label == "clench"


def test_one_muscle_gives_three_commands(muse):
    def gestures(recording):
        return [name for _, name in fired(decided(recording), "press", "double", "long")]

    assert gestures(bites(muse, [1.0], RNG(0))) == ["press"]
    for period_s in (0.5, 0.8):
        assert gestures(bites(muse, [period_s] * 2, RNG(0))) == ["double"]
    held = max(clenches(muse), key=lambda one: one.duration_s)
    start, stop = muse.eeg.index_at(held.time_s - 0.3), muse.eeg.index_at(held.time_s + 1.9)
    rest = muse.eeg.samples[:768]
    eeg = np.vstack([rest, muse.eeg.samples[start:stop], rest])
    assert gestures(with_samples(muse, eeg)) == ["long"]
    eeg[978:984] = eeg[977]  # a dropout is bridged
    assert gestures(with_samples(muse, eeg)) == ["long"]
    eeg[978:1080] = np.nan  # and what a longer one cuts short is no single clench
    assert gestures(with_samples(muse, eeg)) == []


def test_a_coarse_channel_is_not_taken_to_repeat_lost_samples(data_dir):
    myo = mindlark.read_recording(data_dir / "gestures/person3/run1.csv")
    assert "samples lost" not in {
        made.reason for made in decided(myo, mindlark.clench_model("EMG7"))
    }


def test_lasting_noise_ends_the_command_and_says_why(muse):
    eeg = muse.eeg.samples[: 40 * 256].copy()
    eeg[2560:] += RNG(0).normal(0, 300, eeg[2560:].shape)
    decisions = decided(with_samples(muse, eeg))
    assert [made.reason for made in decisions].count(NOISIER) == 1
    assert not any(made.command for made in decisions if made.time_s > 20.5)


@pytest.mark.parametrize(
    ("value", "reason"), [(np.nan, "samples lost"), (7.0, "flat"), (1e4, "railed")]
)
def test_with_no_signal_it_abstains_and_says_why(muse, value, reason):
    eeg = muse.eeg.samples[:2560].copy()
    eeg[1280:] = value
    assert reason in decided(with_samples(muse, eeg, rails=((-1e4, 1e4),) * 4))[-1].reason


def test_violent_movement_makes_it_abstain(muse):
    eeg = muse.eeg.samples[:2560].copy()
    eeg[1280:] += 20_000 * np.sin(2 * np.pi * 3 / 256 * np.arange(1280))[:, None]
    assert "movement" in decided(with_samples(muse, eeg))[-1].reason


def test_the_emg_is_read_if_its_channels_are_named(cli, biting, tmp_path):
    emg = with_samples(biting, biting.eeg.samples[:, :2], kind="emg", channels=("EMG1", "EMG2"))
    still = with_samples(biting, RNG(0).normal(0, 5, (len(biting.eeg), 2)))
    mindlark.write_xdf(emg, alone := tmp_path / "emg.xdf")
    mindlark.write_xdf(
        replace(emg, streams=still.streams + emg.streams), both := tmp_path / "b.xdf"
    )

    def commands(*flags):
        lines = cli("run", "clench", "--speed", "max", "--json", "--source", *flags).lines
        return sum(bool(line["command"]) for line in lines)

    assert commands(both) == 0 < commands(alone) == commands(both, "--channels", "EMG1,EMG2")


@pytest.mark.parametrize(
    ("info", "words"), [({"rate_hz": 100.0}, "125 Hz or more"), ({"kind": "imu"}, "no EEG or EMG")]
)
def test_a_source_that_cannot_show_a_muscle_is_refused(biting, info, words):
    with pytest.raises(mindlark.MindlarkError, match=words):
        decided(with_samples(biting, biting.eeg.samples, **info))


def test_a_window_is_refused_with_a_remedy(cli):
    assert "after_s" in cli("run", "clench", "--source", "sim", "--window", 1).error


def peaks_db(recording):
    info = recording.eeg.info
    hop = hop_samples_at(info.rate_hz)
    meter = MuscleMeter(info.rate_hz, len(info.channels), 18)
    hops = HopCutter(info, info.channels, info.rate_hz, hop, "").push(recording.eeg.samples)
    now_db = np.array([getattr(meter.advance(one), "now_db", 0) for one in hops])
    places = (int(one.time_s * info.rate_hz / hop) for one in clenches(recording))
    return [np.convolve(now_db[at : at + 15], [0.5, 0.5], "valid").max() for at in places]


def test_the_simulated_person_clenches_no_harder_than_real_people_and_blinks_fire_nothing(
    muse, insight
):
    people = [mindlark.simulate_clenches(channels=muse.eeg.info.channels, seed=n) for n in range(4)]
    assert np.median([peaks_db(one) for one in people]) <= np.median(peaks_db(muse))
    central = [peaks_db(mindlark.simulate_clenches(seed=seed)) for seed in range(4)]
    assert np.median(central) <= np.median(peaks_db(muse) + peaks_db(insight))
    resting = SimulatedPerson(["Fp1", "Fp2"])
    eeg = resting.read(250 * 60)
    assert np.ptp(eeg[:, 0] - np.roll(eeg[:, 0], 40)) > 300
    assert len(switch_ons_s(decided(with_samples(people[0], eeg)))) == 0
