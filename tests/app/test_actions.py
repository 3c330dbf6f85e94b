"""The Actions page, its file, and the small window of lights."""

import tomllib

import pytest
from playwright.sync_api import expect

from tests.actions.peers import eventually, paths
from tests.app.ssvep.steps import agree, press, stays_steady, use_screen, wait_for_flicker

BY_HAND = """# The desk.
[[action]]
on = "left"   # my better side
key = "space"

# The lamp.
[[action]]
on = "right"
program = ["python", "<b>lamp</b>.py"]
"""


@pytest.fixture
def path(app):
    return app.data.root / "actions.toml"


def change(app, route, **body):
    return app.post(f"/api/actions/{route}", version=app.get("/api/actions")["version"], **body)


def hold_left(app, web):
    change(app, "save", action={"on": "left", "mode": "hold", "url": f"{web.url}/{{state}}"})
    app.post("/api/actions/fire", on=True)


def look_left_until_held(app, web):
    """Again and again: a command that begins while a busy machine's signal is stale is ignored."""

    def is_held_after_a_look():
        for look_hz in (None, 13):
            app.post("/api/imagine", look_hz=look_hz)
            end_s = app.bench.feed.next_sample_s + 8
            eventually(lambda end_s=end_s: app.bench.feed.next_sample_s > end_s)
        return paths(web)[-1:] == ["/ON"]

    eventually(is_held_after_a_look)


def test_an_action_is_added_tested_changed_and_removed_with_no_source(app, page, web, path):
    page.goto("/#/actions")
    page.get_by_label("Fire the actions").click()
    expect(page.get_by_text("There is no action yet")).to_be_visible()
    expect(page.get_by_label("Fire the actions")).not_to_be_checked()

    page.get_by_role("combobox", name="Command").fill("left")
    page.get_by_role("combobox", name="Target").select_option("url")
    page.get_by_label("URL").fill("lamp")
    press(page, "Add")
    expect(page.locator(".action-form .bad")).to_contain_text("cannot be understood")
    assert not path.exists()
    page.get_by_label("URL").fill(url := f"{web.url}/{{state}}")
    page.get_by_role("combobox", name="Do").select_option("toggle")
    page.get_by_role("combobox", name="When").select_option("after_s")
    press(page, "Add")
    press(page, "Test action 1")
    expect(page.get_by_text("Sent ON, then OFF.")).to_be_visible()
    assert paths(web) == ["/ON", "/OFF"]
    saved = {"on": "left", "mode": "toggle", "after_s": 1, "url": url}
    assert tomllib.loads(path.read_text()) == {"action": [saved]}

    page.reload()
    press(page, "Change action 1")
    page.get_by_role("combobox", name="When").select_option("double")
    press(page, "Save")
    expect(page.get_by_text("1. On left twice: toggle")).to_be_visible()
    web.status = 404
    press(page, "Test action 1")
    expect(page.locator(".shelf .bad")).to_contain_text("404")
    press(page, "Remove action 1")
    expect(page.get_by_text("None yet.")).to_be_visible()
    assert tomllib.loads(path.read_text()) == {}


def test_a_file_written_by_hand_keeps_its_comments_and_its_program(app, page, path):
    path.write_text(BY_HAND)
    page.goto("/#/actions")
    expect(page.get_by_text("<b>lamp</b>.py")).to_be_visible()
    expect(page.get_by_role("button", name="Change action")).to_have_count(1)
    press(page, "Change action 1")
    page.get_by_label("Key", exact=True).fill("enter")
    press(page, "Save")
    expect(page.locator(".shelf code").first).to_have_text("enter")
    assert path.read_text() == BY_HAND.replace("space", "enter")

    press(page, "Change action 1")
    path.write_text(edited := BY_HAND.replace("space", "tab"))
    press(page, "Save")
    expect(page.get_by_text("has changed since this page showed it")).to_be_visible()
    assert path.read_text() == edited

    path.write_text(BY_HAND.replace('key = "space"', "key = space"))
    page.reload()
    expect(page.locator("main .bad")).to_contain_text("line 4")
    path.write_text(BY_HAND)
    press(page, "Read it again")
    press(page, "Remove action 1")
    expect(page.locator(".shelf li")).to_have_count(1)
    assert path.read_text() == "# The desk.\n" + BY_HAND[BY_HAND.index("\n# The lamp.") :]


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("save", {"action": {"on": "left", "program": ["sh"]}}),
        ("save", {"action": {"on": "left", "program": "sh"}}),
        ("save", {"number": 1, "action": {"on": "left", "program": ["sh"]}}),
        ("save", {"number": 2, "action": {"on": "right", "key": "a"}}),
        ("save", {"action": {"on": 'a"\nprogram = ["sh"]\n#', "key": "a"}}),
        ("save", {"action": {"on": "a", "key": "a", '[[action]]\nprogram = ["sh"]\non': "b"}}),
        ("save", {"number": 3, "action": {"on": "left", "key": "a"}}),
        ("save", {"action": {}}),
        ("remove", {"number": 2}),
    ],
)
def test_no_request_defines_or_touches_a_program(app, path, route, body):
    path.write_text(BY_HAND)
    with pytest.raises(app.Refused):
        change(app, route, **body)
    assert path.read_text() == BY_HAND


@pytest.mark.parametrize("name", ['say "hi" \\ # [x]', "左 {state}", "'''"])
def test_a_command_stays_text_in_the_file(app, path, name):
    for number in (None, 1):
        change(app, "save", number=number, action={"on": f"{name}{number}", "key": "a"})
        saved = tomllib.loads(path.read_text("utf-8"))
        assert saved == {"action": [{"on": f"{name}{number}", "key": "a"}]}


@pytest.mark.parametrize("ending", ["untick", "stop", "disconnect", "close"])
def test_what_is_held_is_let_go(app, web, ending):
    app.bench.speed = 8
    app.bench.connect("sim")
    app.post("/api/ways/fit", way="look")
    app.post("/api/look/start", flicker_agreed=True)
    hold_left(app, web)
    look_left_until_held(app, web)
    with pytest.raises(app.Refused, match="Untick"):
        change(app, "test", number=1)
    {
        "untick": lambda: app.post("/api/actions/fire", on=False),
        "stop": lambda: app.post("/api/use/stop"),
        "disconnect": app.bench.disconnect,
        "close": app.bench.close,
    }[ending]()
    assert not app.bench.events.kept("actions")["firing"]
    eventually(lambda: paths(web)[-1] == "/OFF")


def test_listing_the_actions_does_not_restart_those_that_are_firing(app, web, path):
    path.write_text(f'[[action]]\non = "left"\nmode = "toggle"\nurl = "{web.url}"\n')
    app.bench.connect("sim")
    app.post("/api/actions/fire", on=True)
    app.post("/api/use/start", model="prior")
    firing = app.wait_for(lambda: app.bench.actions._firing)
    app.get("/api/actions")
    assert app.bench.actions._firing is firing
    path.write_text(path.read_text().replace("left", "right"))
    app.get("/api/actions")
    assert app.bench.actions._firing is not firing


def test_other_commands_are_left_out_and_esc_never_meets_flicker(app, web):
    app.bench.connect("sim")
    hold_left(app, web)
    change(app, "save", action={"on": "jump", "url": web.url})
    app.post("/api/use/start", model="prior")
    app.wait_for(lambda: app.bench.events.kept("actions")["firing"])
    assert "no command jump" in app.bench.events.kept("actions")["note"]
    app.post("/api/use/stop")

    change(app, "save", action={"on": "right", "key": "escape"})
    app.post("/api/ways/fit", way="look")
    with pytest.raises(app.Refused, match="Action 3 presses Esc"):
        app.post("/api/look/start", flicker_agreed=True)
    assert app.bench.events.kept("decoder") is None


def test_the_small_window_outlives_its_opener_and_our_own_keys(app, page, web):
    use_screen(page.context)
    app.bench.speed = 8
    app.bench.connect("sim")
    hold_left(app, web)
    page.goto("/#/lights")
    agree(page)
    with page.expect_popup() as opened:
        press(page, "Open in a small window")
    window = opened.value
    expect(window.get_by_role("button", name="Start")).to_be_hidden()
    agree(window)
    press(window, "Start")
    wait_for_flicker(app, window)

    page.goto("/#/actions")
    look_left_until_held(app, web)
    expect(page.locator(".fired-list")).to_contain_text("left: action 1 ON")
    expect(window.locator(".fired")).to_contain_text("left: action 1")
    page.close()
    for key in ("Space", "Enter", "Tab", "Space", "Enter"):
        window.keyboard.press(key)
    window.mouse.down()  # where the pointer was left
    window.mouse.up()
    wait_for_flicker(app, window, 60)
    assert app.bench.events.kept("actions")["firing"]

    window.keyboard.press("Escape")
    assert stays_steady(app, window)
    app.wait_for(lambda: app.bench.events.kept("decoder") is None)
    eventually(lambda: paths(web)[-1] == "/OFF")
