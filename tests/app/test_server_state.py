"""A page shows what the server runs and remembers, after a reload and in a second tab too."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from mindlark import load_model, save_model, write_xdf
from mindlark.app.web.choices import Choices
from mindlark.core.channels import MONTAGES
from mindlark.virtual.micropython import free_port
from mindlark.virtual.recorder.launcher import VirtualRecorder
from tests.app.ssvep.steps import agree, set_frequencies, use_screen
from tests.app.steps import accept_flashes, button, kept, model_of, recording_of, store_model


def visit_the_library_and_return(page):
    page.get_by_role("link", name="Library").click()
    expect(page.get_by_role("heading", name="Folder")).to_be_visible()
    page.go_back()


def is_saved(app, key, value):
    return app.wait_for(lambda: kept(app, "choices").get(key) == value)


@pytest.mark.parametrize(
    ("task", "address"), [("imagery", "use?"), ("directions", "directions?step=live&")]
)
def test_the_page_names_the_model_that_decodes(app, page, task, address):
    store_model(app, task, "a.mlk", "b.mlk")
    other_channels = tuple(f"X{at}" for at in range(len(model_of(task).channels)))
    save_model(
        replace(model_of(task), channels=other_channels), app.data.folder("models") / "x.mlk"
    )
    app.bench.connect("sim")
    page.goto(f"/#/{address}model=a.mlk")
    model = page.get_by_label("Model")
    model.select_option("b.mlk")
    button(page, "Start").click()
    expect(button(page, "Stop")).to_be_visible()
    decoder = kept(app, "decoder")
    for come_back in (page.reload, lambda: visit_the_library_and_return(page)):
        come_back()
        expect(button(page, "Stop")).to_be_visible()
        expect(model).to_have_value("b.mlk")
    (app.data.folder("models") / "x.mlk").write_text("damaged since it was listed")
    model.select_option("x.mlk")
    expect(page.locator("#banner")).to_contain_text("x.mlk")
    expect(model).to_have_value("b.mlk")

    with page.context.new_page() as other:
        other.goto(f"/#/{address}model=a.mlk")
        expect(other.get_by_label("Model")).to_have_value("b.mlk")
        assert kept(app, "decoder") is decoder
        button(other, "Switch to a.mlk").click()
        other.get_by_label("Sensitivity").fill("5")
        expect(model).to_have_value("a.mlk")
        expect(page.get_by_label("Sensitivity")).to_have_value("5")
    assert (kept(app, "decoder")["model"], kept(app, "decoder")["sensitivity"]) == ("a.mlk", 5)


def test_catch_gets_the_chosen_model_and_no_page_ends_its_round(app, page):
    store_model(app, "imagery", "a.mlk", "b.mlk")
    use_screen(page)
    app.bench.connect("sim")
    page.goto("/#/use")
    for name in ("prior", "a.mlk"):
        page.get_by_label("Model").select_option(name)
        page.get_by_role("link", name="Next: play Catch").click()
        expect(button(page, "Play with the decoder")).to_be_visible()
        expect(page.get_by_label("Model")).to_have_value(name)
        page.go_back()
        expect(button(page, "Start")).to_be_visible()
    page.go_forward()
    button(page, "Play with the decoder").click()
    expect(page.locator(".catch-field")).to_be_visible()
    for address in ("use", "clench", "directions?step=live", "look", "lights"):
        page.goto(f"/#/{address}")
        page.reload()
        expect(page.locator(".running")).to_contain_text("A round of Catch is being played")
        expect(page.locator("[data-page] > *").first).to_be_visible()
    assert (kept(app, "catch")["phase"], kept(app, "decoder")["model"]) == ("playing", "a.mlk")
    button(page, "Stop it").click()
    expect(page.get_by_text("The simulated person wears Oz")).to_be_visible()


def test_choices_outlive_the_page_and_the_app(app, page):
    target = f"127.0.0.1:{free_port(0)}"
    use_screen(page)
    page.goto("/#/connect")
    page.get_by_label("Montage").select_option("occipital")
    page.get_by_label("Sample rate").select_option("500")
    button(page, "Connect").click()
    page.get_by_role("link", name="Next: choose a way").wait_for()
    page.goto("/#/lights")
    page.get_by_label("OSC target").fill(target)
    page.get_by_label("Sensitivity").fill("5")
    set_frequencies(page, "a=11,b=14", ["a", "b"])
    expect(button(page, "Apply")).to_be_focused()
    page.reload()
    expect(page.get_by_label("OSC target")).to_have_value(target)
    page.goto("/#/directions?step=record")
    page.get_by_label("Each arrow").fill("7")
    is_saved(app, "directions/block_s", "7")

    with app.stopped() as start_again:
        start_again().bench.connect("sim", MONTAGES["occipital"])
        page.reload()
        expect(page.get_by_label("Each arrow")).to_have_value("7")
        page.goto("/#/lights")
        expect(page.get_by_label("Frequencies")).to_have_value("a=11,b=14")
        expect(page.get_by_label("Sensitivity")).to_have_value("5")
        page.goto("/#/connect")
        expect(page.get_by_label("Montage")).to_have_value("occipital")
        expect(page.get_by_label("Sample rate")).to_have_value("500")


@pytest.mark.parametrize("content", ["", "[]", '{"a": 1}', '{"a": [null]}', "[" * 10**5])
def test_damaged_choices_are_set_aside(tmp_path, content):
    path = tmp_path / "choices.json"
    path.write_text(content)
    choices = Choices(path)
    assert (choices.all, "cannot be read" in choices.trouble) == ({}, True)
    choices.set("cues", "40")
    assert Choices(path).all == {"cues": "40"}
    assert path.with_suffix(".damaged").read_text() == content


def test_learn_keeps_its_sensors_and_the_report_names_them(app, page):
    write_xdf(recording_of("directions"), app.data.folder("recordings") / "arrows.xdf")
    page.goto("/#/directions?step=train")
    for sensor in ("Muscles (EMG)", "Head motion"):
        page.get_by_label(sensor).uncheck()
    button(page, "Train").press("Enter")
    expect(page.get_by_text("Sensors: EEG.")).to_be_visible()
    expect(page.locator(".verdict")).to_be_focused()
    expect(page.get_by_text("has the simulated person's EEG in it")).to_be_visible()
    page.get_by_role("link", name="Train another").click()
    page.reload()
    expect(page.get_by_label("EEG", exact=True)).to_be_checked()
    expect(page.get_by_label("Muscles (EMG)")).not_to_be_checked()
    assert load_model(app.data.files("models")[0]).score["sensors"] == ["eeg"]


def test_a_paused_task_is_named_where_it_is_in_the_way(app, page):
    store_model(app, "cards", "cards.mlk")
    accept_flashes(page)
    app.bench.connect("sim")
    app.post("/api/viewing/start")
    page.goto("/#/cards?step=play")
    button(page, "Guess my card").click()
    assert (kept(app, "cards"), kept(app, "decoder")) == ({}, {})
    page.locator("#banner").get_by_role("link", name="Finish that recording first").click()
    expect(button(page, "Resume")).to_be_visible()
    page.goto("/#/connect")
    expect(page.locator(".running")).to_contain_text("Viewing is paused")
    button(page, "Finish it").click()
    expect(page.locator(".running")).to_be_hidden()
    button(page, "Connect").click()
    page.get_by_role("link", name="Next: choose a way").wait_for()
    page.get_by_role("link", name="Library").click()
    expect(page.locator(".shelf li", has_text="viewing-simulated")).to_contain_text(
        "simulated person"
    )


def test_a_failed_connection_keeps_the_source(app):
    app.bench.connect("sim")
    app.post("/api/use/start", model="prior")
    source, decoder = app.bench.feed.source, kept(app, "decoder")
    for request in ({"source": "serial:/dev/ttyUSB99"}, {"source": "sim", "rate_hz": 3}):
        with pytest.raises(app.Refused):
            app.post("/api/connect", **request)
    assert app.bench.feed.source is source
    assert kept(app, "decoder") is decoder


def test_a_board_is_opened_again_if_its_new_settings_are_refused(app):
    with VirtualRecorder() as board:
        app.post("/api/connect", source=f"serial:{board.port}", channels="C3,C4")
        with pytest.raises(app.Refused):
            app.post("/api/connect", source=f"serial:{board.port}", rate_hz=3)
        assert kept(app, "source")["channels"] == ["C3", "C4"]
        app.post("/api/connect", source=f"serial:{board.port}", channels="O1,O2")
        assert kept(app, "source")["channels"] == ["O1", "O2"]
        app.bench.disconnect()


def test_a_check_is_of_its_own_source_and_a_file_follows_no_cues(app, page):
    write_xdf(recording_of("imagery"), app.data.folder("recordings") / "played.xdf")
    app.bench.connect("sim")
    app.post("/api/clench-check/start")
    app.post("/api/clench-check/finish")
    page.goto("/#/clench-check")
    expect(page.locator(".check-result")).to_contain_text("the simulated person's result")
    app.bench.connect("brainflow:synthetic")
    expect(button(page, "Start the check")).to_be_visible()
    expect(page.locator(".check-result")).to_have_count(0)
    app.post("/api/connect", recording="played.xdf")
    for address in ("clench-check", "calibrate", "viewing", "catch"):
        page.goto(f"/#/{address}")
        expect(page.locator(f"[data-page={address}]")).to_contain_text("cannot follow cues")
    with pytest.raises(app.Refused, match="cannot follow cues"):
        app.post("/api/clench-check/start")


def test_an_error_goes_with_its_cause(app, page):
    folder = app.data.folder("recordings")
    write_xdf(replace(recording_of("imagery"), task=None, events={}), folder / "foreign.xdf")
    app.bench.connect("sim")
    page.goto("/#/calibrate")
    page.get_by_label("Cues").fill("3")
    button(page, "Start calibration").click()
    expect(page.locator("#banner .bad")).to_be_visible()
    page.get_by_label("Cues").fill("20")
    expect(page.locator("#banner")).to_be_empty()

    page.goto("/#/train")
    button(page, "Train").press("Enter")
    expect(page.locator("main .note.bad")).to_be_visible()
    expect(button(page, "Train")).to_be_focused()
    visit_the_library_and_return(page)
    expect(button(page, "Train")).to_be_visible()
    expect(page.locator("main .note.bad")).to_have_count(0)


def test_a_resumed_check_keeps_its_lights_in_their_places(app, page):
    def places():
        expect(page.get_by_role("dialog")).to_be_visible()
        return {
            one.inner_text(): one.bounding_box() for one in page.locator(".target strong").all()
        }

    use_screen(page)
    app.bench.connect("sim")
    page.goto("/#/look")
    set_frequencies_of_the_check(page, "d=11,c=13,b=14.5,a=17")
    agree(page)
    expect(page.locator("h2:focus")).to_have_count(1)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    before = places()
    app.post("/api/choices", key="look/frequencies", value="")
    page.reload()
    agree(page)
    button(page, "Resume").click()
    assert places() == before
    assert list(before) == list("dcba")


def set_frequencies_of_the_check(page, text):
    page.get_by_label("Frequencies").fill(text)
    page.keyboard.press("Enter")
    expect(button(page, "Apply")).to_be_focused()
