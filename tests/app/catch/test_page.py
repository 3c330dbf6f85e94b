import json
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from mindlark.decoding.imagery.priors import load_prior
from mindlark.decoding.model_file import save_model
from mindlark.formats import read_recording
from mindlark.tasks.catch.game import BOX_EVERY_S
from mindlark.training.api import train
from tests.app.catch.steps import hold_in_turn, start_round


def connect(app, speed):
    app.bench.speed = speed
    app.bench.connect("sim")


def shown(app):
    return app.bench.events.kept("catch") or {}


def wait_for_the_end(app):
    app.wait_for(lambda: shown(app).get("phase") != "playing")
    return shown(app)


def test_a_round_on_the_keys_is_labelled_and_trains_a_model_that_steers(app, valve):
    valve.until_s = 0
    connect(app, 60)
    app.post("/api/catch/start", boxes=28, seed=0)
    hold_in_turn(app, valve, ("left", "right", "both", "none"), BOX_EVERY_S)
    path = app.data.existing("recordings", shown(app)["recording"])
    stretches = [mark for mark in read_recording(path).markers if "hold" not in mark.label]
    assert {mark.label for mark in stretches} == {"none", "left", "right", "both"}
    assert sum(mark.duration_s for mark in stretches) == pytest.approx(28 * BOX_EVERY_S, abs=0.1)
    model = train(path)
    assert model.classes == ("left", "right")

    saved = app.data.new("models", "mine")
    save_model(model, saved)
    app.post("/api/catch/start", boxes=4, model=saved.name)
    assert wait_for_the_end(app)["model"] == saved.name
    assert [row["model"] for row in app.get("/api/catch")["table"]] == [saved.name, None]
    assert shown(app)["abstained_share"] < 0.2
    assert app.bench.events.kept("decoder") is None


def test_a_rating_is_kept_and_a_damaged_round_is_named(app):
    connect(app, 60)
    app.post("/api/catch/start", boxes=4, model="prior")
    wait_for_the_end(app)
    for rating in (0, 6, 2.5, "3", True):
        with pytest.raises(app.Refused):
            app.post("/api/catch/rate", rating=rating)
    app.post("/api/catch/rate", rating=4)
    (path,) = app.data.files("rounds")
    kept = json.loads(path.read_text())
    assert (kept["rating"], kept["simulated"]) == (4, True)
    path.with_name("cut.json").write_text(json.dumps(kept | {"caught": []}))
    overview = app.get("/api/catch")
    assert (overview["table"][0]["rating"], overview["unreadable"]) == (4, ["cut.json"])


def test_bad_requests_start_nothing_and_a_stopped_round_is_not_scored(app, valve):
    valve.until_s = 0
    connect(app, 1)
    feet = app.data.new("models", "feet")
    save_model(replace(load_prior(), classes=("hands", "feet")), feet)
    for body in ({"boxes": 5}, {"model": "missing.mlk"}, {"model": feet.name}):
        with pytest.raises(app.Refused):
            app.post("/api/catch/start", **body)
    assert not app.data.files("recordings")
    app.post("/api/catch/start")
    with pytest.raises(app.Refused):
        app.post("/api/catch/start")
    app.post("/api/catch/stop")
    assert (shown(app)["phase"], app.bench.recording.name) == ("stopped", None)
    app.post("/api/catch/start", model="prior")
    app.bench.disconnect()
    assert wait_for_the_end(app)["phase"] == "stopped"
    assert not app.data.files("rounds")


def test_keys_and_buttons_steer_and_a_reload_rejoins(app, page, valve):
    valve.until_s = 0
    connect(app, 1)
    page.goto("/#/catch")
    start_round(page, "keys")
    seed = shown(app)["seed"]
    page.keyboard.down("ArrowLeft")
    expect(page.locator(".catch-bar")).to_have_text("◀")
    page.get_by_role("button", name="Right").hover()
    page.mouse.down()
    expect(page.locator(".catch-bar")).to_have_text("◀ ▶")
    page.reload()
    expect(page.locator(".catch-bar")).to_have_text("")
    assert shown(app)["seed"] == seed


def test_keys_land_no_boxes_while_no_signal_arrives(app, valve):
    connect(app, 1000)
    valve.shut()
    app.post("/api/catch/start", boxes=4)
    app.wait_for(lambda: app.bench.feed.timeline_s() > shown(app)["boxes"][-1]["lands_s"])
    app.post("/api/catch/keys", state="left")
    app.wait_for(lambda: shown(app).get("steering") != "none")
    assert (shown(app)["phase"], shown(app)["caught"]) == ("playing", [])
