"""Looking, from the choice of a way to free use and tuning, and the pages around it."""

from dataclasses import replace
from itertools import groupby

import pytest
from playwright.sync_api import expect

from mindlark import Recording, Stream, evaluate, load_model, read_recording, save_model, train
from mindlark.core.channels import MONTAGES
from mindlark.embedded.deploy import deployed
from mindlark.formats.xdf.writer import write_xdf
from mindlark.virtual.person.recordings import simulate_ssvep
from mindlark.virtual.person.subject import SimulatedPerson
from mindlark.virtual.recorder.launcher import VirtualRecorder
from tests.app.ssvep.steps import (
    agree,
    open_free_use,
    press,
    set_frequencies,
    start_free_use,
    stays_steady,
    use_screen,
    wait_for_flicker,
)


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def worn(app):
    return tuple((app.bench.events.kept("source") or {}).get("channels", ()))


def wear(app, *streams):
    """A file stands in for a headset that has these streams."""
    write_xdf(Recording(streams), app.data.folder("recordings") / "played.xdf")
    app.post("/api/connect", recording="played.xdf")
    app.bench.feed.source.recording = None
    app.bench.events.keep("source", app.bench.events.kept("source") | {"played": False})


def resting(*channels):
    person = SimulatedPerson(channels)
    return Stream(person.info, person.read(250 * 1000))


def test_from_connecting_through_the_check_to_free_use(app, page, monkeypatch):
    looked_hz, look_at = [], SimulatedPerson.look_at
    monkeypatch.setattr(
        SimulatedPerson, "look_at", lambda person, hz: (looked_hz.append(hz), look_at(person, hz))
    )
    use_screen(page, drop_every=9)
    app.bench.speed = 8
    page.goto("/")
    press(page, "Connect")
    follow(page, "Next: choose a way")
    follow(page, "Try looking")
    agree(page)
    assert worn(app) == MONTAGES["occipital"]
    press(page, "Start the check")

    expect(page.locator(".check-result .verdict")).to_be_visible()
    (path,) = app.data.files("recordings")
    recording = read_recording(path)
    assert (recording.task, recording.events) == ("ssvep", {"13": "left", "16.5": "right"})
    cues = [one.label for one in recording.markers if one.duration_s]
    assert sorted(cues) == ["13"] * 3 + ["16.5"] * 3 + ["rest"] * 2
    cued_hz = [float(label) for label in cues if label != "rest"]
    assert [hz for hz, _ in groupby(filter(None, looked_hz))] == [hz for hz, _ in groupby(cued_hz)]
    score = evaluate([recording])
    stats = page.locator(".check-result .stat")
    expect(stats).to_have_count(5)
    expect(stats.first).to_contain_text(f"{score.switch['hits']:.0%}")
    works = score.details["switch_usable"] == "yes"
    expect(page.get_by_text("What to try")).to_have_count(0 if works else 1)
    expect(page.locator(".check-result")).to_contain_text("only 6 looks")
    expect(page.locator(".check-result")).to_contain_text("Dropped frames weaken")
    assert stays_steady(app, page)

    follow(page, "Next: free use")
    press(page, "Start")
    for side in ("left", "right"):
        page.get_by_role("radio", name=side).check()
        page.wait_for_selector(f".led-{side} .strip-command[d^=M]")
    page.get_by_label("Sensitivity").fill("5")
    app.wait_for(lambda: (app.bench.events.kept("decoder") or {}).get("sensitivity") == 5)
    wait_for_flicker(app, page)

    follow(page, "Imagine")
    expect(page.get_by_role("button", name="Start calibration")).to_be_visible()
    assert worn(app) == MONTAGES["recommended"]


def test_escape_pauses_the_check_and_a_reload_asks_again(app, page):
    use_screen(page)
    app.bench.connect("sim")
    page.goto("/#/look")
    agree(page)
    press(page, "Start the check")
    wait_for_flicker(app, page)
    page.keyboard.press("Escape")
    assert stays_steady(app, page)
    expect(page.get_by_role("heading", name="Paused")).to_be_visible()
    page.reload()
    expect(page.get_by_role("button", name="Resume")).to_be_disabled()
    agree(page)
    press(page, "Resume")
    wait_for_flicker(app, page)
    page.keyboard.press("Space")
    press(page, "Finish now")
    expect(page.locator(".check-result")).to_contain_text("frames dropped")
    assert stays_steady(app, page)


def test_frequencies_are_checked_and_each_light_gets_an_led(app, page):
    app.bench.speed = 8
    open_free_use(app, page)
    page.get_by_label("Frequencies").fill("left=13")
    page.keyboard.press("Enter")
    expect(page.locator(".note.bad")).to_contain_text("two to eight lights, not 1")
    set_frequencies(page, "a=10,b=20,<i>=13,d=17", ["a", "b", "<i>", "d"])
    expect(page.get_by_text("These frequencies collide")).to_be_visible()
    start_free_use(app, page)
    page.get_by_role("radio", name="<i>").check()
    page.wait_for_selector(".led-third .strip-command[d^=M]")
    expect(page.locator(".led-third .led-name")).to_have_text("<i>")
    set_frequencies(page, "a=6,b=7,c=13,d=14.5,e=16,f=17,g=19,h=20", list("abcdefgh"))
    start_free_use(app, page)
    page.get_by_role("radio", name="g (19").check()
    page.wait_for_selector(".led-seventh .strip-command[d^=M]")


@pytest.mark.parametrize(("refresh_hz", "usual"), [(60, "16.5"), (144, "17")])
def test_the_frequencies_allow_for_the_screen(app, page, refresh_hz, usual):
    use_screen(page, refresh_hz)
    app.bench.connect("sim")
    page.goto("/#/lights")
    expect(page.get_by_label("Frequencies")).to_have_value(f"left=13,right={usual}")
    expect(page.get_by_text("collide")).to_have_count(0)
    set_frequencies(page, "a=13,b=17", ["a", "b"])
    expect(page.get_by_text("aliases onto")).to_have_count(int(refresh_hz == 60))


def test_with_nothing_at_the_back_of_the_head_it_says_what_to_move(app, page):
    wear(app, resting("C3", "Cz", "C4"))
    page.goto("/#/choose")
    expect(page.locator(".way .note.warn")).to_contain_text("Move them to Oz, O1, O2")
    follow(page, "Try looking")
    expect(page.locator(".note.bad")).to_contain_text("no electrode at the back of the head")
    expect(page.locator(".note.bad")).to_contain_text("the Occipital montage")
    expect(page.get_by_role("button")).to_have_count(0)
    with pytest.raises(app.Refused, match="no electrode at the back of the head"):
        app.post("/api/check/start", flicker_agreed=True)
    assert app.bench.recording.name is None


def test_a_muse_s_auxiliary_electrode_is_used_only_when_chosen(app, page):
    spare = resting("Oz")
    auxiliary = replace(spare.info, kind="other", name="aux", channels=("Right AUX",))
    app.bench.speed = 8
    wear(app, resting("TP9", "AF7", "AF8", "TP10"), Stream(auxiliary, spare.samples))
    use_screen(page)
    page.goto("/#/look")
    expect(page.get_by_text("Decoding from TP9, TP10.")).to_be_visible()
    page.get_by_label("Auxiliary electrode").select_option("Right AUX")
    expect(page.get_by_text("Decoding from TP9, TP10, Right AUX.")).to_be_visible()
    agree(page)
    press(page, "Start the check")
    expect(page.locator(".check-result .verdict")).to_be_visible()
    follow(page, "Tune")
    press(page, "Train")
    expect(page.get_by_role("button", name="Use this model")).to_be_visible()
    assert load_model(app.data.files("models")[0]).channels == ("TP9", "TP10", "Right AUX")


def test_the_other_pages_send_checks_and_their_models_to_look(app, page):
    for session in range(2):
        check = simulate_ssvep(6, frequencies="left=11,right=14", session=session)
        write_xdf(check, app.data.folder("recordings") / f"check{session}.xdf")
    use_screen(page)
    app.bench.connect("sim")
    page.goto("/#/train?file=check0.xdf")
    expect(page.get_by_role("heading", name="Tune")).to_be_visible()
    expect(page.get_by_label("check0.xdf")).to_be_checked()
    page.get_by_label("check1.xdf").check()
    press(page, "Train")
    expect(page.get_by_text("correct, of 12 trials")).to_be_visible()

    (path,) = app.data.files("models")
    assert app.get("/api/catch")["models"] == []
    for address in ("use", "catch"):
        page.goto("/#/library")
        expect(page.locator(".shelf").first).to_contain_text("flickering lights")
        page.goto(f"/#/{address}?model={path.name}")
        expect(page.get_by_role("heading", name="Free use")).to_be_visible()
    expect(page.locator(".target").first).to_contain_text("left 11 Hz")
    agree(page)
    start_free_use(app, page)
    assert app.bench.events.kept("decoder")["model"] == path.name


def test_the_button_stores_the_lights_on_the_recorder(app, page):
    with VirtualRecorder() as board:
        app.bench.connect(f"serial:{board.port}", MONTAGES["occipital"])
        page.goto("/#/lights")
        set_frequencies(page, "a=11,b=14", ["a", "b"])
        expect(page.get_by_role("button", name="Deploy to the recorder")).to_be_disabled()
        agree(page)
        page.get_by_label("Sensitivity").fill("4")
        press(page, "Deploy to the recorder")
        expect(page.get_by_text("is stored and verified")).to_be_visible()
        app.bench.disconnect()
        stored = deployed(f"serial:{board.port}")
    assert (stored.running, stored.classes, stored.sensitivity) == ("stored", ("a", "b"), 4)


def test_a_report_s_better_frequencies_reach_the_field_on_another_page(app, page):
    model = train(simulate_ssvep(4, frequencies="left=10,right=20"))
    save_model(model, app.data.folder("models") / "colliding.mlk")
    app.bench.connect("sim")  # whose electrodes move on the way, which shows the page twice
    page.goto("/#/tune?model=colliding.mlk")
    page.get_by_role("link", name="in the Frequencies field").click()
    expect(page.get_by_label("Frequencies")).to_have_value("left=12.5,right=19.5")
    expect(page.get_by_label("Frequencies")).to_be_focused()
