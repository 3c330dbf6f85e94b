import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from mindlark.core.chunks import recording_events
from mindlark.core.cropping import crop
from mindlark.core.errors import MindlarkError
from mindlark.core.recording import Marker, Recording, Stream, StreamInfo
from mindlark.decoding.decoder import open_decoder
from mindlark.decoding.model_file import load_model, save_model
from mindlark.live.loop import decode
from mindlark.training.api import evaluate, train
from mindlark.training.networks.fit import NetworkShape, fit_network
from mindlark.training.networks.inputs import network_blank, window_inputs
from mindlark.virtual.person.recordings import simulate_directions, simulate_imagery
from tests.decoding.examples import RATE_HZ, first_seconds, session, trained, write_edf
from tests.decoding.examples import with_samples as changed

pytestmark = pytest.mark.usefixtures("brief_training")


@pytest.fixture(scope="module")
def brief_training():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mindlark.training.networks.fit._STEP_LIMITS", (40, 60))
        yield


@cache
def person(seed):
    return simulate_imagery(16, rate_hz=RATE_HZ, seed=seed)


@pytest.fixture(scope="module")
def base(brief_training, tmp_path_factory, cli):
    """A cnn from two people's folders, and what `train` printed."""
    folder = tmp_path_factory.mktemp("people")
    files = [folder / name / "run.edf" for name in ("first", "second")]
    for seed, path in enumerate(files, start=1):
        path.parent.mkdir()
        write_edf(person(seed), path)
    flags = "--pipeline cnn --blocks 1 --dense 100 --folds person --events left,right --json"
    score = cli("train", *files, *flags.split(), "-o", folder / "base.mlk").json
    return folder / "base.mlk", files, score


def blank_of(pipeline, recording):
    channels = recording.eeg.info.channels
    return network_blank("imagery", pipeline, [recording], ("left", "right"), channels, 3.0)


def test_people_are_held_out_by_folder(base):
    score = base[2]
    assert score["method"] == "leave one person out"
    assert [fold["trials"] for fold in score["folds"]] == [16, 16]


@pytest.mark.parametrize(
    "shape", [NetworkShape("cnn", 1, 100), NetworkShape("cnn", 4, 400), NetworkShape("eegnet")]
)
def test_the_live_decoder_matches_torch_whatever_the_chunks(shape, tmp_path):
    recording = first_seconds(session(0), 8)
    blank = blank_of(shape.pipeline, recording)
    inputs, clean = window_inputs(blank, recording, np.arange(30, 81) / 10)
    network = fit_network(shape, inputs, np.arange(len(inputs)) // 26, 2)
    save_model(network.store(blank), tmp_path / "network.mlk")
    expected = network.predict_proba(inputs)[:, 1]
    assert clean.all() and np.ptp(expected) > 0.1
    for chunk_s in (0.03, 5):
        decoder = open_decoder(load_model(tmp_path / "network.mlk"), recording.infos)
        events = recording_events(recording, chunk_s=chunk_s)
        live = [item.probabilities["right"] for event in events for item in decoder.feed(event)]
        assert live == pytest.approx(expected, abs=1e-4)


def test_the_seed_alone_decides_the_fit():
    inputs = np.random.default_rng(0).normal(size=(8, 2, 8)).astype(np.float32)
    first, again, other = (
        fit_network(NetworkShape("cnn", 1), inputs, np.arange(8) % 2, 2, seed).predict_proba(inputs)
        for seed in (1, 1, 2)
    )
    assert (first == again).all() and (first != other).any()


@pytest.mark.parametrize("pipeline", ["cnn", "eegnet"])
def test_imagery_hears_nothing_below_7_hz(pipeline):
    recording = first_seconds(session(0), 50)
    blank = blank_of(pipeline, recording)
    blank = replace(blank, settings=blank.settings | {"whiten": False})
    wave = 50 * np.sin(2 * np.pi * np.arange(50 * RATE_HZ)[:, None] / RATE_HZ * [3, 12])
    plain, slow, fast = (
        window_inputs(blank, changed(recording, recording.eeg.samples + added), np.array([45.0]))[0]
        for added in (0, wave[:, :1], wave[:, 1:])
    )
    assert np.abs(slow - plain).max() < 0.01 * np.abs(fast - plain).max()


def test_a_flat_electrode_silences_the_decoder_for_one_window(base):
    recording = first_seconds(session(0), 12)
    recording.eeg.samples[5 * RATE_HZ : 6 * RATE_HZ, 0] = 0
    silent_s = [item.time_s for item in decode(load_model(base[0]), recording) if not item.label]
    assert (silent_s[0], silent_s[-1]) == pytest.approx((5.1, 8.9), abs=0.21)


def test_half_a_minute_adapts_the_dense_layers_alone_and_is_not_scored(base, cli, tmp_path):
    short = crop(session(0), 0, 30)
    write_edf(short, tmp_path / "me.edf")
    flags = (tmp_path / "me.edf", "--from", base[0], "--events", "right,left")
    result = cli("train", *flags, "-o", tmp_path / "me.mlk")
    assert result.exit_code == 0 and "Too few trials to score" in result.stdout + result.stderr
    assert "Too few trials to score" in cli("evaluate", *flags).error
    before, after = load_model(base[0]), load_model(tmp_path / "me.mlk")
    assert after.score is None and after.classes == before.classes
    for name in before.arrays:
        moved = not np.array_equal(before.arrays[name], after.arrays[name])
        assert moved == name.startswith(("weights.head", "graph")), name


def test_an_adapted_network_decodes_a_new_person_and_remembers_them(base, tmp_path):
    sessions = [session(0), session(1), session(2)]
    model = train(sessions, base=base[0], events="right,left")
    assert model.score["above_chance"]
    save_model(model, tmp_path / "me.mlk")
    for seen in (session(1), base[1][0]):
        with pytest.raises(MindlarkError, match="was trained on"):
            evaluate(seen, base=tmp_path / "me.mlk", events="left,right")


def test_five_states_decode_live():
    recording = simulate_directions(2, block_s=5, transition_s=1, rate_hz=RATE_HZ)
    model = train(recording, pipeline="cnn", blocks=1)
    assert len(model.classes) == 5 and model.score["trials"] == 10
    *_, last = decode(model, crop(recording, 0, 3))
    assert last.label in model.classes


def test_a_states_network_adapts_at_another_rate_and_order_of_classes(tmp_path):
    def hums(rate_hz, seed):
        """Blocks of 3 s, each with a rhythm of its own."""
        times_s = np.arange(18 * rate_hz) / rate_hz
        wave = 20 * np.sin(2 * np.pi * np.take([6, 12, 24], times_s.astype(int) // 3 % 3) * times_s)
        samples = wave[:, None] + np.random.default_rng(seed).normal(0, 5, (len(wave), 2))
        markers = tuple(Marker(3 * at, label) for at, label in enumerate("abcabc"))
        return Recording((Stream(StreamInfo("eeg", rate_hz, ("C3", "C4")), samples),), markers)

    base = train(hums(160, 0), task="states", events="a,b,c", pipeline="cnn", blocks=1)
    save_model(base, tmp_path / "base.mlk")
    model = train(hums(250, 1), base=tmp_path / "base.mlk", events="c,a,b")
    assert model.classes == base.classes and model.score["accuracy"] > 0.9
    labels = {round(item.time_s, 1): item.label for item in decode(model, hums(250, 2))}
    assert [labels[end_s] for end_s in (2.5, 5.5, 8.5)] == ["a", "b", "c"]


def test_running_needs_no_torch(base):
    script = (
        "import sys; sys.modules['torch'] = None; import mindlark; "
        "from mindlark.live.loop import decode; "
        "print(next(decode(mindlark.load_model(sys.argv[1]), "
        "mindlark.read_recording(sys.argv[2]))).label)"
    )
    output = subprocess.check_output([sys.executable, "-c", script, base[0], base[1][0]], text=True)
    assert output.strip() in ("left", "right")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pipeline": "cnn", "blocks": 5}, "from 1 to 4"),
        ({"pipeline": "cnn", "dense": 99}, "from 100 to 3200"),
        ({"pipeline": "eegnet", "blocks": 2}, "does not take --blocks"),
        ({"dense": 200}, "does not take --dense"),
        ({"pipeline": "cnn", "task": "p300"}, "no network for the task"),
        ({"pipeline": "cnn", "folds": "person"}, "two or more people"),
        ({"base": "network", "window_s": 2.0}, "has settled that"),
        ({"base": "network", "events": "left=up,right=down"}, "same names"),
        ({"base": "riemann"}, "Only a network"),
    ],
)
def test_mistakes_are_explained(base, options, message, tmp_path):
    if options.get("base") == "riemann":
        save_model(trained(), tmp_path / "riemann")
    if "base" in options:
        options |= {"base": base[0] if options["base"] == "network" else tmp_path / "riemann"}
    with pytest.raises(MindlarkError, match=message):
        evaluate([session(0), session(1)], **options)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(MindlarkError, match=r"\[cnn\]"):
        evaluate([session(0), session(1)], pipeline="cnn")
