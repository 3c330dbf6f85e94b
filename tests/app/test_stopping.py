"""Every stage stops for the same causes, and says which it was."""

import pytest
from playwright.sync_api import expect

from tests.app.harness import PATIENCE_S
from tests.app.ssvep.steps import agree, open_free_use, start_free_use, stays_steady, use_screen
from tests.app.steps import accept_flashes, button, kept, store_model

# Each one's address, its topic, and the buttons that lead to its stage.
STAGES = {
    "game": ("cards?step=play", "cards", ["Guess my card"]),
    "cards": ("cards?step=calibrate", "cards-calibration", ["Start calibration", "Show the cards"]),
    "directions": ("directions?step=record", "directions", ["Start recording"]),
    "viewing": ("viewing", "viewing", ["Record the rests only"]),
    "calibrate": ("calibrate", "calibration", ["Start calibration"]),
    "clench": ("clench-check", "clench-check", ["Start the check"]),
    "look": ("look", "check", ["Start the check"]),
}
every_stage = pytest.mark.parametrize("name", STAGES)
# The others share all of their code with Viewing.
each_kind_of_stage = pytest.mark.parametrize("name", ["game", "viewing"])


def is_running(app, name):
    return kept(app, STAGES[name][1]).get("phase") in ("running", "playing")


def open_page(app, page, name):
    store_model(app, "cards", *["cards.mlk"] * (name == "game"))
    accept_flashes(page)
    use_screen(page)
    app.bench.connect("sim")
    page.goto(f"/#/{STAGES[name][0]}")
    if name == "look":
        agree(page)


def start(app, page, name, clicks=1):
    *first, last = STAGES[name][2]
    for text in first:
        button(page, text).click()
    button(page, last).click(click_count=clicks)
    expect(page.get_by_role("dialog")).to_be_visible()
    app.wait_for(lambda: is_running(app, name))


def wait_out_the_silence(app, page, words):
    def has_said_so():
        page.clock.fast_forward(PATIENCE_S * 1000)
        return page.locator("main").get_by_text(words).is_visible()

    app.wait_for(has_said_so)
    expect(page.get_by_role("dialog")).to_have_count(0)


@every_stage
def test_space_stops_it_after_a_double_click_and_a_click_on_the_stage(app, page, name):
    open_page(app, page, name)
    start(app, page, name, clicks=2)
    page.mouse.click(30, 30)
    for _ in range(3):  # held, as in a fright
        page.keyboard.down("Space")
        expect(page.get_by_role("dialog")).to_have_count(0)
    page.keyboard.up("Space")
    app.wait_for(lambda: not is_running(app, name))
    if name in ("game", "cards", "look"):
        expect(page.locator("h2:focus")).to_have_count(1)  # where another press starts nothing
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert kept(app, STAGES[name][1]).get("turn", 1) == 1


@every_stage
def test_it_stops_with_the_server_and_the_error_goes_when_that_is_back(app, page, name):
    open_page(app, page, name)
    start(app, page, name)
    with app.stopped() as start_again:
        expect(page.get_by_role("dialog")).to_have_count(0)
        expect(page.locator("main")).to_contain_text("because Mindlark is not running")
        expect(page.locator("main")).not_to_contain_text("another")
        expect(page.locator("#banner")).to_contain_text("Mindlark is not answering")
        start_again()
        expect(page.locator("#banner .bad")).to_have_count(0)
        expect(page.get_by_text("Nothing is connected yet")).to_be_visible()


@each_kind_of_stage
def test_it_stops_when_the_server_hangs(app, page, name):
    is_hung = []

    def relay(socket):
        socket.connect_to_server().on_message(lambda message: is_hung or socket.send(message))

    page.route_web_socket("**/events", relay)
    page.clock.install()
    open_page(app, page, name)
    start(app, page, name)
    is_hung.append(page.route("**/api/**", lambda _: None))
    wait_out_the_silence(app, page, "or not answering")


@each_kind_of_stage
def test_it_stops_with_the_signal_and_does_not_start_without(app, page, valve, name):
    page.clock.install()
    open_page(app, page, name)
    start(app, page, name)
    valve.shut()
    wait_out_the_silence(app, page, "no signal is arriving")
    app.wait_for(lambda: not is_running(app, name))
    app.bench.feed.heard_s -= PATIENCE_S
    page.locator("main .primary").click()
    expect(page.locator("#banner")).to_contain_text("No signal is arriving")
    assert not is_running(app, name)
    valve.open()
    expect(page.locator("main")).not_to_contain_text("no signal is arriving")


@each_kind_of_stage
def test_a_second_tab_leaves_it_running_and_a_reload_stops_it(app, page, name):
    open_page(app, page, name)
    start(app, page, name)
    with page.context.new_page() as other:
        other.goto(f"/#/{STAGES[name][0]}")
        expect(other.get_by_text("another tab")).to_be_visible()
    assert is_running(app, name)
    expect(page.get_by_role("dialog")).to_be_visible()
    page.reload()
    app.wait_for(lambda: not is_running(app, name))
    expect(page.locator("main .primary")).to_be_visible()
    expect(page.get_by_text("another tab")).to_have_count(0)


@each_kind_of_stage
def test_escape_in_another_tab_stops_it_and_so_does_disconnecting(app, page, name):
    open_page(app, page, name)
    start(app, page, name)
    with page.context.new_page() as other:
        other.goto("/#/library")
        other.get_by_role("heading", name="Folder").press("Escape")
        expect(page.get_by_role("dialog")).to_have_count(0)
    app.wait_for(lambda: not is_running(app, name))
    page.locator("main .primary").click()
    app.wait_for(lambda: is_running(app, name))
    app.bench.feed.source.read = lambda: None
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(page.locator("#banner")).to_contain_text("simulated person has ended")


def test_a_second_press_does_not_start_the_flicker(app, page):
    open_free_use(app, page)
    page.keyboard.press("Enter")  # after the one that agreed
    assert stays_steady(app, page)
    start_free_use(app, page)
    button(page, "Stop").dblclick()
    assert stays_steady(app, page)
    start_free_use(app, page)
    for _ in range(2):
        page.keyboard.press("Space")
    assert stays_steady(app, page)
    expect(button(page, "Start")).to_be_visible()


def test_space_before_the_stage_is_up_stops_it_too(app, page):
    held = []
    open_page(app, page, "look")
    page.route("**/api/check/start", lambda route: held.append(route))
    button(page, "Start the check").click()
    app.wait_for(lambda: page.evaluate("1") and held)
    page.keyboard.press("Space")
    held[0].continue_()
    expect(button(page, "Resume")).to_be_visible()
    assert page.evaluate("testScreen.drawn") == []


def test_catch_needs_a_signal_and_leaves_the_field_with_the_server(app, page, valve):
    app.bench.connect("sim")
    valve.shut()
    app.bench.feed.heard_s -= PATIENCE_S
    page.goto("/#/catch")
    button(page, "Play with the keys").click()
    expect(page.locator("#banner")).to_contain_text("No signal is arriving")
    valve.run_to(app.bench.feed.next_sample_s + 1)
    button(page, "Play with the keys").click()
    expect(page.locator(".catch-field")).to_be_visible()
    with app.stopped():
        expect(page.locator(".catch-field")).to_have_count(0)
        expect(page.locator("#banner")).to_contain_text("Mindlark is not answering")
