"""Clenching, from the choice of a way through the check to free use with actions."""

import pytest
from playwright.sync_api import expect

import mindlark
from mindlark.core.channels import MONTAGES
from mindlark.virtual.recorder.launcher import VirtualRecorder
from tests.app.ssvep.steps import press

MUSE = ["TP9", "AF7", "AF8", "TP10"]


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


@pytest.mark.parametrize(
    ("channels", "first"),
    [
        (MUSE, "Clench your jaw"),
        (["AF3", "F7", "T7", "P7", "O1", "O2", "P8", "T8"], "Clench your jaw"),
        (MONTAGES["occipital"], "Look at a light"),
    ],
)
def test_choose_recommends_by_the_electrodes(app, page, channels, first):
    app.bench.connect("sim", channels)
    page.goto("/#/choose")
    expect(page.locator(".way")).to_have_count(3)
    expect(page.get_by_text("Start here")).to_have_count(1)
    expect(page.locator(".way").first).to_contain_text(f"{first}Start here")


def test_the_check_gives_the_five_figures_and_can_be_tuned_on(app, page):
    app.bench.speed = 2
    app.bench.connect("sim", MUSE)
    page.goto("/#/choose")
    follow(page, "Try clenching")
    press(page, "Start the check")
    expect(page.locator(".clench-cue")).to_be_visible()
    page.reload()
    press(page, "Resume")
    expect(page.locator(".check-result .verdict")).to_contain_text("Clenching: it")

    (path,) = app.data.files("recordings")
    recording = mindlark.read_recording(path)
    assert [one.label for one in recording.markers if one.duration_s] == ["clench"] * 6 + ["rest"]
    hits = mindlark.evaluate(recording, pipeline="untuned").switch["hits"]
    stats = page.locator(".check-result .stat")
    expect(stats).to_have_count(5)
    expect(stats.first).to_contain_text(f"{hits:.0%}")
    assert hits >= 0.5

    follow(page, "Library")
    page.get_by_role("link", name="Score or tune").click()
    press(page, "Train")
    press(page, "Use this model")
    press(page, "Start")
    (model,) = app.data.files("models")
    app.wait_for(lambda: (app.bench.events.kept("decoder") or {}).get("model") == model.name)


def test_a_check_that_is_cut_short_has_no_result(app, page):
    app.bench.connect("sim")
    page.goto("/#/clench-check")
    press(page, "Start the check")
    expect(page.locator(".clench-cue")).to_be_visible()
    page.keyboard.press("Escape")
    press(page, "Finish now")
    expect(page.get_by_text("The check was cut short")).to_be_visible()


def test_the_meter_follows_the_jaw_and_a_long_clench_fires_its_action(app, page, web):
    action = {"on": "clench", "after_s": 1.0, "url": web.url}
    app.post("/api/actions/save", version=app.get("/api/actions")["version"], action=action)
    app.bench.connect("sim", MUSE)
    page.goto("/#/clench")
    page.get_by_label("Fire the actions").check()
    page.get_by_label("Sensitivity").fill("4")
    press(page, "Start")
    expect(page.get_by_text("push the bar past the threshold")).to_be_visible()
    assert "--threshold: 0.65" in page.locator(".clench-meter").get_attribute("style")
    assert web.heard == []
    press(page, "Hold")
    page.wait_for_selector(".strip-command[d^=M]", state="attached")
    web.heard.wait_for(1)
    page.wait_for_selector(".clench-meter:not(.lit)")
    press(page, "Chew")
    expect(page.get_by_text("as in chewing or talking")).to_be_visible()
    assert len(web.heard) == 1


def test_it_is_deployed_for_the_electrodes_that_are_connected(app):
    with VirtualRecorder() as board:
        app.bench.connect(f"serial:{board.port}", ["Fp1", "Fp2"])
        app.post("/api/use/deploy", model="clench", sensitivity=2)
        app.wait_for(lambda: app.bench.events.kept("job:deploy")["status"] != "running")
        app.bench.disconnect()
        stored = mindlark.deployed(f"serial:{board.port}")
    assert (stored.classes, stored.channels, stored.sensitivity) == (("clench",), ("Fp1", "Fp2"), 2)
