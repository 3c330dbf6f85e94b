"""What a page advises can be done in the app, and training is offered only where it can work."""

from dataclasses import replace

import numpy as np
from playwright.sync_api import expect

from mindlark import Recording, Stream, load_model, save_model, write_xdf
from mindlark.core.channels import MONTAGES
from mindlark.virtual.person.recordings import simulate_imagery
from mindlark.virtual.receiver import VirtualReceiver
from tests.app.catch.steps import hold_in_turn
from tests.app.ssvep.steps import open_free_use, set_frequencies
from tests.app.steps import button, kept, model_of, recording_of, store_model


def write_bare_table(app, name="bare.csv"):
    """With no rate, no time and no names."""
    path = app.data.folder("recordings") / name
    np.savetxt(path, recording_of("imagery").eeg.samples[:5000, :3], "%.2f", ",")


def is_in_view(page, locator):
    box, window = locator.bounding_box(), page.viewport_size
    return (
        box["y"] + box["height"] <= window["height"] and box["x"] + box["width"] <= window["width"]
    )


def test_a_file_s_rate_and_names_are_given_once_for_every_page(app, page):
    write_bare_table(app)
    write_bare_table(app, "other.csv")
    page.goto("/#/library")
    entry = page.locator(".shelf li", has_text="bare.csv")
    expect(entry).not_to_contain_text("--")
    entry.get_by_role("link", name="Rate").first.click()
    page.keyboard.type("fast\n")
    expect(entry).to_contain_text("fast is not a sampling rate")
    entry.get_by_label("Rate").fill("250")
    entry.get_by_label("Channel names").fill("C3, Cz, C4")
    button(entry, "Apply").click()
    expect(entry).to_contain_text("20 s · 3 channels")
    page.reload()
    expect(entry.get_by_label("Rate")).to_have_value("250")
    app.post("/api/connect", recording="bare.csv")
    assert kept(app, "source")["channels"] == ["C3", "Cz", "C4"]

    page.goto("/#/connect")
    page.get_by_label("Play a file").check()
    page.get_by_role("combobox", name="File").select_option("other.csv")
    button(page, "Connect").click()
    page.locator(".note.bad").get_by_role("link", name="Rate").first.click()
    page.keyboard.type("500\n")
    app.wait_for(lambda: kept(app, "source").get("rate_hz") == 500)


def test_a_brainflow_file_s_board_is_given_in_the_library(app, page):
    rows = np.zeros((500, 24))
    rows[:, 0], rows[:, 22] = np.arange(500) % 256, 1.7e9 + np.arange(500) / 250
    rows[:, 1:9] = recording_of("imagery").eeg.samples[:500]
    np.savetxt(app.data.folder("recordings") / "cyton.csv", rows, "%.6f", "\t")
    page.goto("/#/library")
    page.get_by_role("link", name="BrainFlow board").first.click()
    page.keyboard.type("cyton\n")
    expect(page.locator(".shelf li")).to_contain_text("2 s · 8 channels")


def test_train_picks_channels_and_its_advice_leads_to_that_field(app, page):
    wide = simulate_imagery(12, channels=[*MONTAGES["recommended"], "Oz"])
    write_xdf(wide, app.data.folder("recordings") / "wide.xdf")
    page.goto("/#/train")
    button(page, "Train").click()
    page.get_by_role("link", name="the Channels field").click()
    expect(page.get_by_label("Channels")).to_be_focused()
    page.keyboard.type("C3, C4, Oz")
    button(page, "Train").click()
    expect(page.locator(".verdict")).to_be_visible()
    assert load_model(app.data.files("models")[0]).channels == ("C3", "C4", "Oz")
    expect(page.get_by_text("Channels: C3, C4, Oz.")).to_be_visible()
    write_xdf(recording_of("imagery"), app.data.folder("recordings") / "newer.xdf")
    page.get_by_role("link", name="Train another").click()
    expect(page.get_by_label("newer.xdf")).to_be_checked()
    expect(page.get_by_label("Channels")).to_have_value("")


def test_a_calibration_that_ended_at_once_says_to_record_again(app, page):
    app.bench.connect("sim")
    app.post("/api/calibration/start")
    page.goto("/#/calibrate")
    button(page, "Finish now").click()
    expect(page.get_by_text("Record again, and go on")).to_be_visible()
    expect(button(page, "Train on this recording")).to_have_count(0)


def test_training_is_offered_only_with_enough_trials(app, page, valve):
    write_xdf(recording_of("imagery"), app.data.folder("recordings") / "calibration.xdf")
    valve.until_s, app.bench.speed = 0, 60
    app.bench.connect("sim")
    app.post("/api/catch/start", boxes=4, seed=0)
    hold_in_turn(app, valve, ("left", "right"), 8)
    app.bench.speed = 1
    app.bench.connect("sim")
    page.goto("/#/catch")
    page.get_by_role("link", name="Choose recordings to train on").click()
    expect(button(page, "Train")).to_be_disabled()
    page.get_by_label("calibration.xdf").check()
    expect(button(page, "Train")).to_be_enabled()
    page.reload()
    button(page, "Train").click()
    expect(page.locator(".verdict")).to_be_visible()
    assert load_model(app.data.files("models")[0]).score["trials"] > 12


def test_rounds_are_listed_and_follow_a_model_that_is_renamed(app, page):
    models = app.data.folder("models")
    save_model(replace(model_of("imagery"), classes=("Left", "Right")), models / "old.mlk")
    app.bench.speed = 60
    app.bench.connect("sim")
    for name, new in (("old.mlk", "newer.mlk"), ("newer.mlk", "newest.mlk")):
        assert app.get("/api/catch")["models"] == [name]
        app.post("/api/catch/start", boxes=4, model=name)
        app.wait_for(lambda: kept(app, "catch")["phase"] == "over")
        (models / name).rename(models / new)
    table = app.get("/api/catch")["table"]
    assert [(row["model"], row["rounds"]) for row in table] == [("newest.mlk", 2)]
    app.bench.disconnect()
    page.goto("/#/library")
    expect(page.locator(".shelf li", has_text="of 4 caught")).to_contain_text(["newest.mlk"] * 2)


def test_a_report_is_a_button(app, page):
    person = recording_of("imagery").eeg
    info = replace(person.info, channels=("C3", "C4"), units=())
    brief = Recording((Stream(info, person.samples[:5000, :2]),))
    write_xdf(brief, app.data.folder("recordings") / "<b> & #.xdf")
    page.goto("/#/library")
    button(page, "Report: <b> & #.xdf").click()
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Open the report").click()
    expect(opened.value.get_by_role("heading", level=1)).to_contain_text("<b> & #.xdf")
    assert opened.value.get_by_role("img").first.bounding_box()["height"] > 100
    assert app.request("GET", "/api/report?recording=../choices.json").status == 400


def test_signal_counts_a_file_s_losses_and_names_close_electrodes(app, page):
    person = simulate_imagery(2, channels=MONTAGES["occipital"]).eeg
    samples = np.tile(person.samples[:2500], (100, 1))
    samples[np.arange(len(samples)) % 25 < 2] = np.nan
    write_xdf(Recording((Stream(person.info, samples),)), app.data.folder("recordings") / "a.xdf")
    app.bench.speed = 5
    app.post("/api/connect", recording="a.xdf")
    page.goto("/#/signal")
    expect(page.locator(".stat", has_text="Lost")).to_contain_text("8.0%")
    expect(page.locator(".electrode:has(text + text)")).to_have_count(8)
    names = page.locator(".electrode text:first-of-type").all_text_contents()
    assert sorted(names) == sorted(MONTAGES["occipital"])


def test_four_lights_lie_where_their_names_say_with_their_leds_in_view(app, page):
    page.set_viewport_size({"width": 1280, "height": 800})
    open_free_use(app, page)
    names = ["left", "right", "down", "up"]
    set_frequencies(page, "down=11,right=13,up=14.5,left=16.5", names)
    page.evaluate("scrollTo(0, 0)")
    left, right, down, up = (one.bounding_box() for one in page.locator(".target-lamp").all())
    assert up["y"] < left["y"] == right["y"] < down["y"]
    assert left["x"] < up["x"] == down["x"] < right["x"]
    assert [is_in_view(page, led) for led in page.locator(".led").all()] == [True] * 4


def test_catch_s_buttons_fit_a_phone(app, page):
    app.bench.connect("sim")
    app.post("/api/catch/start")
    for width, height in ((390, 844), (360, 640), (320, 568), (844, 390), (1366, 768)):
        page.set_viewport_size({"width": width, "height": height})
        page.goto("/#/catch")
        page.reload()
        assert is_in_view(page, button(page, "Right ▶")), width


def test_a_signal_far_from_the_training_s_level_is_remarked(app, page):
    store_model(app, "imagery", "mine.mlk")
    app.bench.speed = 10
    app.bench.connect("sim")
    person = app.bench.feed.source.person
    read = person.read
    person.read = lambda count: read(count) / 5
    page.goto("/#/use")
    button(page, "Start").click()
    expect(page.locator("#banner")).to_contain_text("times weaker")


def test_a_receiver_that_stops_answering_is_remarked(app, page, monkeypatch):
    monkeypatch.setattr("mindlark.app.bench.receiver_watch.ASK_EVERY_S", 0.6)
    store_model(app, "imagery", "mine.mlk")
    app.bench.connect("sim")
    page.goto("/#/use")
    with VirtualReceiver() as receiver:
        receiver.settle()
        app.post("/api/use/start", model="mine.mlk", osc=f"127.0.0.1:{receiver.port}")
        app.wait_for(lambda: "silent_receiver" in app.bench.events._kept)
    expect(page.get_by_text("has stopped answering")).to_be_visible()
    expect(page.locator("#status")).to_contain_text("Receiver silent")
    button(page, "Stop").click()
    expect(page.get_by_text("has stopped answering")).to_have_count(0)
