"""The decoder of lights on real recordings, and on what a desk does to them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import mindlark
from mindlark import Chunk, MindlarkError, Recording, Stream, StreamInfo, ssvep_model
from mindlark.core.chunks import recording_events
from mindlark.decoding.ssvep.model import model_notes
from mindlark.training.switch_score import NO_COMMAND
from tests.decoding.commands import commands, numbered, starts_per_minute, steady_look

MODEL = ssvep_model("13,17,21")
MUSE = ssvep_model("1=30,2=20", ["TP9", "AF7", "AF8", "TP10", "Right AUX"])


@pytest.fixture(scope="module")
def real(data_dir):
    return mindlark.read_recording(data_dir / "ssvep/leds/person4/run1.edf")


def with_samples(recording, samples):
    return replace(recording, streams=(Stream(replace(recording.eeg.info, rails=()), samples),))


def hits(recording, times_s, numbers):
    return np.mean(
        [
            MODEL.classes.index(cue.label) in numbers[abs(times_s - cue.time_s - 3.25) < 2.25]
            for cue in recording.markers
            if cue.label in MODEL.classes
        ]
    )


def test_real_looks_light_their_leds_and_real_rest_lights_none(real):
    times_s, numbers = commands(MODEL, real)
    assert np.mean(numbers[times_s < 60] != NO_COMMAND) <= 0.02
    assert hits(real, times_s, numbers) >= 0.85


def test_neither_chunk_size_nor_gain_nor_offset_changes_a_decision(real):
    samples = real.eeg.samples[17_000:23_000]

    def intents(samples, size):
        decoder = mindlark.open_decoder(MODEL, [replace(real.eeg.info, rails=())])
        starts = range(0, len(samples), size)
        chunks = (Chunk(0, at, at / 256, samples[at : at + size]) for at in starts)
        return [list(made.intent.values()) for chunk in chunks for made in decoder.feed(chunk)]

    whole = intents(samples, len(samples))
    assert np.max(whole) > 0.5
    assert intents(samples, 7) == whole
    assert np.allclose(intents(samples * 30 + 150_000, 256), whole, atol=1e-4)


@pytest.mark.parametrize(
    "trouble", ["50 Hz", "60 Hz", "pops", "noisy start", "repeated", "average"]
)
def test_it_keeps_working_through(real, trouble):
    samples, rng = real.eeg.samples.copy(), np.random.default_rng(0)
    if trouble.endswith("Hz"):
        turns = (float(trouble[:2]) + 0.03) / 256 * np.arange(len(samples))
        samples += np.outer(np.sin(2 * np.pi * turns), rng.uniform(200, 600, 8))
    elif trouble == "pops":
        for start in range(1000, len(samples), 3000):
            samples[start:, rng.integers(8)] += 3000
    elif trouble == "noisy start":  # the electrodes are still being put on
        samples[: 30 * 256] += rng.normal(0, 300, (30 * 256, 8))
    elif trouble == "repeated":
        samples[:, 3] = samples[:, 4]
    else:
        samples -= samples.mean(axis=1, keepdims=True)
    troubled = with_samples(real, samples)
    times_s, numbers = commands(MODEL, troubled)
    assert np.mean(numbers[times_s < 60] != NO_COMMAND) <= 0.03
    assert hits(troubled, times_s, numbers) >= (0.5 if trouble == "average" else 0.75)


@pytest.mark.parametrize("channels", ["O1", "O1,O2", "occipital"])
def test_rest_stays_dark_on_any_montage_and_behind_any_filter(channels):
    model = ssvep_model(channels=channels)
    resting = steady_look(0, 240, model.channels)
    narrow = signal.butter(4, (5, 30), "bandpass", fs=250, output="sos")
    filtered = with_samples(resting, signal.sosfilt(narrow, resting.eeg.samples, axis=0))
    for recording in (resting, filtered):
        assert starts_per_minute(commands(model, recording)[1], model) <= 1


def test_closed_eyes_do_not_pass_for_a_light(data_dir):
    for path in data_dir.glob("imagery/*/*R02.edf"):
        recording = mindlark.read_recording(path)
        model = ssvep_model("13,17,21", recording.eeg.info.channels)
        assert np.mean(commands(model, recording)[1] != NO_COMMAND) <= 0.05


@pytest.mark.parametrize("frequency_hz", [17, 17.05])
def test_a_light_stays_on_through_a_long_look(frequency_hz):
    times_s, numbers = commands(MODEL, steady_look(frequency_hz, 120))
    assert np.mean(numbers[times_s > 90] == 1) >= 0.99


def test_a_strong_light_is_followed_from_the_very_start():
    noise = np.random.default_rng(0).normal(0, 5, (40 * 250, 8))
    tone = 10 * np.sin(2 * np.pi * 21 / 250 * np.arange(len(noise)))[:, None]
    recording = Recording((Stream(StreamInfo("eeg", 250.0, MODEL.channels), noise + tone),))
    times_s, numbers = commands(MODEL, recording)
    assert set(numbers[times_s > 12]) == {2} and set(numbers) <= {2, NO_COMMAND}


def test_it_abstains_for_a_window_after_lost_samples_and_then_recovers():
    recording = steady_look(17, 15)
    samples = recording.eeg.samples.copy()
    samples[9000:9100] = np.nan
    made = {
        round(one.time_s, 1): one
        for one in mindlark.decode(MODEL, with_samples(recording, samples))
    }
    assert (made[38.0].reason, made[38.0].command) == ("samples lost", None)
    assert made[35.0].watches_lights and not made[38.0].watches_lights
    assert made[35.0].command == made[41.0].command == "17"


@pytest.mark.parametrize("dead", [[0], [1, 4, 6, 7], [0, 1, 2, 3, 4]])
def test_it_goes_on_without_dead_electrodes_while_half_are_left(real, dead):
    samples = real.eeg.samples.copy()
    samples[3000:, dead] = 7
    recording = with_samples(real, samples)
    decisions = list(mindlark.decode(MODEL, replace(recording, markers=())))
    reasons = [made.reason for made in decisions]
    if len(dead) > 4:
        assert set(reasons[100:]) == {"Oz, O1, O2, PO3, POz flat"}
    else:
        assert "starts again without" in reasons[140] and not any(reasons[170:])
        assert hits(recording, *numbered(MODEL, decisions)) >= (0.8 if len(dead) == 1 else 0.4)


def test_only_the_back_of_the_head_is_used():
    assert ssvep_model(channels="ultracortex").channels == ("P7", "P8", "O1", "O2")
    many = ssvep_model(channels="Pz,P3,P4,P7,P8,O1,O2,Oz,PO3,PO4,POz,Fz").channels
    assert len(many) == 8 and {"O1", "O2", "Oz"} <= set(many)
    assert "weakly" in model_notes(ssvep_model(channels="recommended"))[0]
    with pytest.raises(MindlarkError, match=r"no electrode at the back.*O1, O2"):
        ssvep_model(channels="central")


def test_a_muse_s_auxiliary_electrode_is_joined_however_its_chunks_fall(data_dir):
    recording = mindlark.read_recording(data_dir / "ssvep/muse/person2/run1.csv")
    assert MUSE.channels == ("TP9", "TP10", "Right AUX")
    info = StreamInfo("eeg", 256.0, (*recording.eeg.info.channels, "Right AUX"))
    joined = Stream(info, np.hstack([stream.samples for stream in recording.streams]))
    wanted = [one.intent for one in mindlark.decode(MUSE, Recording((joined,)))]
    events = [
        one
        for stream, chunk_s in enumerate((0.05, 0.31))
        for one in recording_events(recording, chunk_s)
        if isinstance(one, Chunk) and one.stream == stream
    ]
    decoder = mindlark.open_decoder(MUSE, [replace(one, rails=()) for one in recording.infos])
    events.sort(key=lambda chunk: chunk.time_s)
    assert [made.intent for chunk in events for made in decoder.feed(chunk)] == wanted


@pytest.mark.parametrize(
    "damage",
    [
        {"settings": MODEL.settings | {"frequencies_hz": [13, 17]}},
        {"settings": MODEL.settings | {"frequencies_hz": [13, 17, "x"]}},
        {"arrays": MODEL.arrays | {"patterns": np.zeros((7, 8, 8)), "lessons": np.zeros(4)}},
        {"arrays": MODEL.arrays | {"patterns": np.ones((7, 8, 8)) * 1e6, "lessons": np.zeros(4)}},
        {"arrays": MODEL.arrays | {"patterns": np.ones((7, 8, 8)), "lessons": np.full(4, -8)}},
    ],
)
def test_a_damaged_model_is_refused(real, damage):
    with pytest.raises(MindlarkError, match="damaged"):
        mindlark.open_decoder(replace(MODEL, **damage), real.infos)
