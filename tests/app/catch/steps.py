"""Playing the Catch page as a person would. The simulated person must be connected."""

from itertools import cycle

import numpy as np
from playwright.sync_api import expect

_KEYS = {"none": set(), "left": {"a"}, "right": {"l"}, "both": {"a", "l"}}
_NEXT_ADVICE = """(last) => {
  const now = document.querySelector(".catch-hint")?.dataset.advice ?? "over";
  return now !== last && now;
}"""


def hold_in_turn(app, valve, states, each_s):
    """Play the round that has begun to its end, without a page and in step with the samples."""

    def shown():
        return app.bench.events.kept("catch")

    start_s, end_s = shown()["start_s"], shown()["boxes"][-1]["lands_s"]
    for time_s, state in zip(np.arange(start_s, end_s - 2, each_s), cycle(states)):
        valve.run_to(time_s)
        app.post("/api/catch/keys", state=state)
        app.wait_for(lambda state=state: shown()["steering"] == state)
    valve.open()
    app.wait_for(lambda: shown()["phase"] == "over")


def start_round(page, steerer, boxes=4):
    page.get_by_label(f"Length with the {steerer}").select_option(str(boxes))
    page.get_by_role("button", name=f"Play with the {steerer}").click()
    expect(page.locator(".catch-field")).to_be_visible()


def follow_the_advice(page):
    """Hold the keys that the page asks for, until the round is over."""
    advice, held = "none", set()
    while advice != "over":
        advice = page.wait_for_function(_NEXT_ADVICE, arg=advice).json_value()
        wanted = _KEYS.get(advice, set())
        for key in held - wanted:
            page.keyboard.up(key)
        for key in wanted - held:
            page.keyboard.down(key)
        held = wanted


def rate_round(page, rating, boxes=4):
    report = page.locator(".catch-report")
    expect(report).to_contain_text(f"of {boxes}")
    expect(report).to_contain_text("simulated person")
    expect(report).to_contain_text("A random steerer usually catches")
    report.get_by_role("radio", name=str(rating)).check()
    expect(page.locator(".catch-table")).to_contain_text(f"{rating}.0")


def play_catch(page, valve):
    """A round on the keys, then one with the newest model or the prior: 94 s of source time."""
    page.goto("/#/catch")
    valve.shut()
    start_round(page, "keys")
    valve.open()
    follow_the_advice(page)
    rate_round(page, 5)
    valve.shut()
    start_round(page, "decoder")
    valve.open()
    rate_round(page, 3)
    expect(page.locator(".catch-table tbody tr")).to_have_count(2)
