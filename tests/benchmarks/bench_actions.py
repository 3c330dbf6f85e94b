"""One look, one action; and how long an action takes to reach a real broker and X client."""

import os
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import mindlark
from mindlark.actions.action import Action
from mindlark.actions.gestures import Gestures
from mindlark.core.chunks import recording_events
from mindlark.live.loop import begin_decoding, decode_events
from mindlark.tasks.descriptions import SSVEP
from tests.actions import peers
from tests.actions.steps import Driven, actions_file
from tests.benchmarks.bench_ssvep import LIGHTS, led_people, live, read_all
from tests.benchmarks.report import Report

PRESSES = 500
DEBOUNCES_S = (0.0, 1.5, SSVEP.debounce_s)


def presses(one, debounce_s):
    """For each look, until the next cue: how often its own light fired, and how often another."""
    fired = []
    for name in one.model.classes:
        task = replace(SSVEP, debounce_s=debounce_s)
        gestures = Gestures([Action(1, name, name, "key", "a")], task)
        for made in one.decisions:
            fired += [
                (made.time_s, name) for _ in gestures.advance(made.time_s, made.command == name)
            ]
    cues_s = np.array([*(cue.time_s for cue in one.run.recording.markers), np.inf])
    for trial in one.run.trials:
        names = [
            name
            for at_s, name in fired
            if trial.time_s <= at_s < cues_s[cues_s > trial.time_s].min()
        ]
        own = names.count(one.model.classes[trial.label])
        yield own, len(names) - own


def person_presses(folder):
    decoded = live(read_all(folder))
    return [[count for one in decoded for count in presses(one, gap_s)] for gap_s in DEBOUNCES_S]


def report_looks(report):
    people = Parallel(-1)(map(delayed(person_presses), led_people()))
    groups = {"chosen on": people[0::2], "kept out": people[1::2], "all": people}
    for at, gap_s in enumerate(DEBOUNCES_S):
        for name, group in groups.items():
            own, other = np.vstack([person[at] for person in group]).T
            is_target = name == "all" and gap_s == SSVEP.debounce_s
            title = f"{gap_s:g} s, {len(own)} looks, {name}"
            report.figure(f"{title}: once", np.mean(own == 1), at_least=0.9 if is_target else None)
            report.figure("  again", np.mean(own > 1), at_most=0.03 if is_target else None)
            report.figure("  another light", np.mean(other > 0))


def delays_ms(fire, heard, per_press):
    sent_s, before = [], len(heard)
    for _ in range(PRESSES):
        time.sleep(0.05)
        sent_s.append(fire())
    heard.wait_for(before + per_press * PRESSES)
    return 1e3 * (np.array(heard.times_s[before::per_press]) - sent_s)


def report_delay(report, name, folder, action, heard, bare, per_press):
    """`bare` does the same with the library alone."""
    with Driven(folder, {"on": "go"} | action) as actions:
        time.sleep(1)

        def fire():
            actions.command(None, 4)
            sent_s = time.perf_counter()
            actions.command("go")
            return sent_s

        def fire_bare():
            sent_s = time.perf_counter()
            bare()
            return sent_s

        ours, theirs = (delays_ms(way, heard, per_press) for way in (fire, fire_bare))
    report.figure(f"to {name}: median, ms", np.median(ours))
    report.figure("  against the library alone", np.median(ours) / np.median(theirs))
    report.figure("  p99, ms", np.percentile(ours, 99), at_most=10)


def decision_times_ms(recording, outputs):
    """From each chunk to its decision, in turns: each of `outputs` has a decoder of its own."""
    model = mindlark.ssvep_model(LIGHTS, recording.eeg.info.channels)
    events, times_ms = list(recording_events(recording, 0.1)), [[] for _ in outputs]
    loops = [
        decode_events(begin_decoding(model, recording, [one]), events, [one]) for one in outputs
    ]
    while True:
        for loop, taken_ms in zip(loops, times_ms, strict=True):
            time.sleep(0.002)
            started_s = time.perf_counter()
            if next(loop, None) is None:
                return times_ms
            taken_ms.append(1e3 * (time.perf_counter() - started_s))


def report_hanging(report, folder):
    recording = mindlark.read_recording(led_people()[0] / "run1.edf")
    with peers.web_server() as sound, peers.web_server() as hung:
        hung.answers.clear()
        outputs = [
            mindlark.Actions(
                actions_file(folder, *({"on": on, "url": web.url} for on in LIGHTS.split(",")))
            )
            for web in (sound, hung)
        ]
        with outputs[0], outputs[1]:
            usual_ms, hung_ms = decision_times_ms(recording, outputs)
        report.figure("requests that hung", len(hung.heard), at_least=3, spec="d")
    report.figure("a decision with a sound target: mean, ms", np.mean(usual_ms))
    report.figure(
        "  with a hung one, as a ratio", np.mean(hung_ms) / np.mean(usual_ms), at_most=1.05
    )
    report.figure("  its slowest, ms", max(hung_ms))


def main():
    with Report("Actions") as report, tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        report_looks(report)
        with peers.started_broker(folder) as broker:
            heard, sender = broker.listen("lamp"), broker.listen("nothing").client
            action = {"mqtt": f"{broker.url}/lamp"}
            report_delay(
                report,
                "a subscriber",
                folder,
                action,
                heard,
                lambda: sender.publish("lamp", "ON", 1),
                1,
            )
        with peers.x_server() as display, peers.x_client(display) as heard:
            os.environ["DISPLAY"] = display
            os.environ.pop("WAYLAND_DISPLAY", None)
            from pynput.keyboard import Controller, Key

            report_delay(
                report,
                "an X client",
                folder,
                {"key": "space"},
                heard,
                partial(Controller().tap, Key.space),
                2,
            )
        report_hanging(report, folder)


if __name__ == "__main__":
    main()
