"""Writes a new folder of stored files from the simulated person, with what they decode to.

Run `python -m tests.compatibility.make_fixtures NAME [MODEL...]` when a format gains a version,
naming the models that changed. A folder that exists is never made again: its worth is that an
earlier release wrote it.
"""

import json
import sys
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

import mindlark
from mindlark.core.cropping import crop
from mindlark.tasks.catch.chance import chance_of
from mindlark.tasks.catch.game import CatchGame
from mindlark.tasks.catch.rounds import Round, save_round
from mindlark.virtual.recorder.launcher import VirtualRecorder
from tests.compatibility.readings import FIXTURES, READERS

CHANNELS = ["C3", "O1", "O2", "Pz", "Oz", "C4"]
START = datetime(2026, 1, 2, 3, 4, 5, tzinfo=UTC)


def short_recording():
    """EEG with flashes, a clench, a flicker and a gap, beside slower motion."""
    flashes = mindlark.simulate_p300(1, channels=CHANNELS, session=9)
    start_s = int(flashes.markers[0].time_s)
    flashes = crop(flashes, start_s, start_s + 8)
    eeg = flashes.eeg.samples.copy()
    eeg[750:, 1:5] += 12 * np.sin(2 * np.pi * 17 / 250 * np.arange(len(eeg) - 750))[:, None]
    eeg[500:600] += np.random.default_rng(0).normal(0, 100, (100, len(CHANNELS)))
    eeg[1700:1750] = np.nan
    body = mindlark.simulate_directions(1, block_s=4, channels=CHANNELS, session=9)
    motion = next(stream for stream in body.streams if stream.info.kind == "imu")
    streams = (
        mindlark.Stream(flashes.eeg.info, eeg),
        mindlark.Stream(motion.info, motion.samples[motion.index_at(3) : motion.index_at(11)]),
    )
    markers = (*flashes.markers, mindlark.Marker(7.5, "pause, ü & <b>", 0.25))
    return replace(flashes, streams=streams, markers=markers, start_utc=START, clock_speed=1.001)


def models():
    imagery = [mindlark.simulate_imagery(12, channels=CHANNELS, session=n) for n in range(2)]
    flashes = [mindlark.simulate_p300(8, channels=CHANNELS, session=n) for n in range(2)]
    states = [
        mindlark.simulate_directions(1, block_s=4, channels=CHANNELS, session=n) for n in range(2)
    ]
    yield "riemann", mindlark.train(imagery)
    yield "csp_forest", mindlark.train(imagery, pipeline="csp", classifier="forest")
    yield "p300", mindlark.train(flashes)
    yield "p300_stacked", mindlark.train(flashes, pipeline="stacked_logistic")
    yield "states_linear", mindlark.train(states, sensors="eeg,imu", classifier="lda", switch=False)
    yield "states_onnx", mindlark.train(states, sensors="eeg,imu", classifier="tree", switch=False)
    yield "states_switch", mindlark.train(states, sensors="eeg,imu", sensitivity=4)
    off = {"frequencies": "left=11,right=17", "channels": CHANNELS}
    looks = [mindlark.simulate_ssvep(12, session=n, **off) for n in range(2)]
    yield "ssvep", mindlark.train(looks, pipeline="tuned", frequencies="left=11,right=17.2")
    clenches = mindlark.simulate_clenches(7, channels=CHANNELS)
    yield "clench", mindlark.train(clenches, sensitivity=4)
    yield "eegnet", mindlark.train(imagery, pipeline="eegnet")


def played_round():
    game = CatchGame(8, seed=0)
    for turn in range(12):
        game.steer(3 + 7 * turn, ["left", "right", "right", "none"][turn % 4])
    game.advance(game.end_s)
    runs = list(chance_of(game).runs_by_catch)
    return Round(START.isoformat(), "sim", True, "riemann.mlk", "1", 0, game.caught, runs, rating=4)


def main(name, *wanted):
    folder = FIXTURES / name
    (folder / "rounds").mkdir(parents=True)
    mindlark.write_xdf(short_recording(), folder / "recording.xdf")
    save_round(played_round(), folder / "rounds" / "catch.json")
    for label, model in models():
        if label in (wanted or [label]):
            mindlark.save_model(model, folder / f"{label}.mlk")
        if wanted and label == wanted[-1]:  # the last need PyTorch
            break
    for path in (folder / "riemann.mlk", folder / "ssvep.mlk", folder / "clench.mlk"):
        if path.exists():
            with VirtualRecorder(eeprom=path.with_suffix(".eeprom")) as board:
                model = mindlark.load_model(path)
                mindlark.deploy(model, f"serial:{board.port}", channels=CHANNELS)
    lines = [
        f"{json.dumps(path.name)}: {json.dumps(READERS[path.suffix](path))}"
        for path in sorted(folder.iterdir())
    ]
    (folder / "expected.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
