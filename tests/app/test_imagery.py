import threading
import time
from collections import Counter
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from mindlark.formats import read_recording
from mindlark.tasks.imagery import CUE_S, EVENTS
from mindlark.virtual.person.subject import SimulatedPerson
from tests.app.harness import PATIENCE_S

HIDE_TAB = """Object.defineProperty(document, "hidden", {value: true, configurable: true});
document.dispatchEvent(new Event("visibilitychange"));"""
STOP_AFTER_A_CUE = """() => {
  const send = window.fetch;
  window.fetch = (path, options) => {
    if (path.endsWith("/completed")) window.requestAnimationFrame = () => {};
    return send(path, options);
  };
}"""


def session(app):
    return app.bench.events.kept("calibration")


def arrows_done(app):
    return sum(trial.label in EVENTS for trial in session(app)["trials"][: session(app)["done"]])


def show(app, turn, complete=True):
    trial = session(app)["done"]
    app.post("/api/calibration/shown", turn=turn, trial=trial, at_s=time.monotonic())
    if complete:
        app.post("/api/calibration/completed", turn=turn)


@pytest.fixture
def turn(app):
    app.bench.speed = 10
    app.bench.connect("sim")
    app.post("/api/calibration/start")
    return app.post("/api/calibration/resume")["turn"]


def test_a_break_follows_each_run(app, turn):
    labels = Counter(trial.label for trial in session(app)["trials"])
    assert labels == {"left": 40, "right": 40, "rest": 20, "quiet": 1}
    for _ in range(27):
        show(app, turn)
    assert (session(app)["reason"], session(app)["done"]) == ("break", 26)


def test_a_stall_pauses_and_the_cut_trial_is_not_one_to_train_on(app, turn, valve):
    first, second = (trial.label for trial in session(app)["trials"][:2])
    show(app, turn)
    show(app, turn, complete=False)
    valve.shut()
    app.bench.feed.heard_s -= PATIENCE_S
    app.wait_for(lambda: session(app)["reason"] == "stalled")
    app.post("/api/calibration/completed", turn=turn)
    with pytest.raises(app.Refused, match="No signal"):
        app.post("/api/calibration/resume")
    valve.run_to(app.bench.feed.next_sample_s + 1)
    assert app.post("/api/calibration/resume")["done"] == 1
    valve.open()
    app.post("/api/calibration/finish")
    labels = [marker.label for marker in read_recording(app.data.files("recordings")[0]).markers]
    assert sorted(labels) == sorted([f"cue/{first}", first, f"cue/{second}"])


def test_a_page_that_falls_silent_pauses_and_another_takes_over(app, turn, monkeypatch):
    with monkeypatch.context() as briefly:
        briefly.setattr("mindlark.app.bench.cued_session.PAGE_SILENCE_S", 0)
        show(app, turn, complete=False)
        app.wait_for(lambda: session(app)["reason"] == "page")
    later = app.post("/api/calibration/resume")["turn"]
    show(app, turn)
    assert session(app)["done"] == 0
    show(app, later)
    assert session(app)["done"] == 1


def test_the_page_warns_pauses_when_hidden_and_rejoins(app, page):
    app.bench.speed = 10
    app.bench.connect("sim")
    person = app.bench.feed.source.person
    read = person.read
    person.read = lambda count: read(count) * [name != "C3" for name in person.info.channels]
    page.goto("/#/calibrate")
    expect(page.get_by_text("C3 (flat)")).to_be_visible()
    page.evaluate(STOP_AFTER_A_CUE)
    page.get_by_role("button", name="Start calibration").click()
    expect(page.get_by_role("dialog")).to_contain_text("C3 (flat)")
    box = page.locator(".cue-centre").evaluate("e => e.firstChild.getBoundingClientRect().toJSON()")
    assert (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) == (683, 384)
    app.wait_for(lambda: session(app)["done"] >= 1)
    page.evaluate(HIDE_TAB)
    expect(page.get_by_text("this tab was hidden")).to_be_visible()
    done = session(app)["done"]
    page.reload()
    expect(page.get_by_text(f"{arrows_done(app)} of 80 cues")).to_be_visible()
    page.evaluate(STOP_AFTER_A_CUE)
    page.get_by_role("button", name="Resume").press("Enter")
    app.wait_for(lambda: session(app)["done"] > done)
    page.keyboard.press("Space")
    page.get_by_role("button", name="Finish now").click()
    expect(page.get_by_text("Calibration ended early")).to_be_visible()
    (entry,) = app.get("/api/library/recordings")
    assert sum(entry["trials"].values()) == arrows_done(app)


def test_eeg_that_lags_behind_the_cues_is_waited_for_and_follows_them(app, valve, monkeypatch):
    imagined, imagine = [], SimulatedPerson.imagine

    def note(person, hand):
        imagined.append((person.samples_read / 250, hand))
        imagine(person, hand)

    monkeypatch.setattr(SimulatedPerson, "imagine", note)
    app.bench.speed, valve.until_s = 20, 0
    app.bench.connect("sim")
    clock = SimpleNamespace(time_s=0)
    app.bench.feed.source.timeline_s = lambda _: clock.time_s
    app.post("/api/calibration/start", trials=10)
    turn = app.post("/api/calibration/resume")["turn"]
    clock.time_s = 6
    for trial in session(app)["trials"]:
        show(app, turn)
        clock.time_s += trial.cue_s + 2
    valve.open()
    app.wait_for(lambda: session(app)["phase"] == "finished")
    recording = read_recording(app.data.files("recordings")[0])
    cues = [marker for marker in recording.markers if marker.label in recording.events]
    assert recording.duration_s >= cues[-1].time_s + cues[-1].duration_s
    assert [(time_s, hand) for time_s, hand in imagined if hand in EVENTS] == [
        (pytest.approx(cue.time_s, abs=0.5), cue.label) for cue in cues
    ]


@pytest.fixture
def trial_ahead_of_the_eeg(app, valve):
    app.bench.speed, valve.until_s = 20, 0
    app.bench.connect("sim")
    app.bench.feed.source.timeline_s = lambda _: 6
    app.post("/api/calibration/start")
    show(app, app.post("/api/calibration/resume")["turn"])
    valve.run_to(1)


def test_finishing_early_waits_for_the_last_trial_s_eeg(app, valve, trial_ahead_of_the_eeg):
    threading.Timer(0.3, valve.open).start()
    app.post("/api/calibration/finish")
    (entry,) = app.get("/api/library/recordings")
    assert sum(entry["trials"].values()) == 1
    assert entry["duration_s"] >= 6 + CUE_S


def test_finishing_early_does_not_wait_for_a_dead_signal(app, trial_ahead_of_the_eeg, monkeypatch):
    monkeypatch.setattr("mindlark.app.bench.cued_session.STALL_S", 0.2)
    app.post("/api/calibration/finish")
    assert session(app)["phase"] == "finished"
    assert read_recording(app.data.files("recordings")[0]).duration_s < 6


def test_a_page_forgets_the_session_of_an_app_that_was_started_again(app, page):
    app.bench.connect("sim")
    app.post("/api/calibration/start")
    page.goto("/#/calibrate")
    expect(page.get_by_role("button", name="Resume")).to_be_visible()
    with app.stopped() as start_again:
        start_again().bench.connect("sim")
        expect(page.get_by_role("button", name="Start calibration")).to_be_visible()
