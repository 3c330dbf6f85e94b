"""Every step of imagining in a browser, on the simulated person."""

from itertools import groupby

from playwright.sync_api import expect

from mindlark.core.recording import Marker
from mindlark.virtual.person.subject import SimulatedPerson
from tests.app.catch.steps import play_catch

CUES = 20


def watch_the_person(app, monkeypatch):
    """Two lists that fill in order: the hands cued, and the hands imagined."""
    cued, imagined = [], []
    imagine = SimulatedPerson.imagine

    def note_hand(person, hand):
        imagined.append(hand)
        imagine(person, hand)

    def note_cue(event):
        if isinstance(event, Marker) and event.label.startswith("cue/"):
            cued.append(event.label.removeprefix("cue/"))

    monkeypatch.setattr(SimulatedPerson, "imagine", note_hand)
    app.bench.feed.subscribe(note_cue)
    return cued, imagined


def turns(hands):
    return [hand for hand, _ in groupby(filter(None, hands))]


def test_from_connecting_to_playing(app, page, cli, tmp_path, valve, monkeypatch):
    cued, imagined = watch_the_person(app, monkeypatch)
    app.bench.speed = 10
    page.goto("/")
    page.get_by_role("button", name="Connect").click()
    expect(page.get_by_text("8 of 8 good")).to_be_visible()

    page.get_by_role("link", name="Next: choose a way").click()
    page.get_by_role("link", name="Try imagining").click()
    page.get_by_label("Cues", exact=True).fill(str(CUES))
    page.get_by_role("button", name="Start calibration").click()
    page.get_by_role("button", name="Train on this recording").click()

    page.get_by_role("button", name="Train", exact=True).click()
    expect(page.get_by_role("img", name="Pattern for")).to_have_count(2)
    (recording,) = app.data.files("recordings")
    score = cli("train", recording, "-o", tmp_path / "same.mlk", "--json").json
    assert score["trials"] == CUES
    # The score of so few trials varies with the noise that they fall on, so ask the person.
    assert len(cued) >= CUES
    assert turns(imagined) == turns(cued)
    expect(page.get_by_text(score["verdict"])).to_be_visible()
    counts = [str(count) for row in score["confusion"] for count in row]
    expect(page.locator(".confusion tbody td")).to_have_text(counts)

    page.get_by_role("button", name="Use this model").click()
    page.get_by_role("button", name="Start").click()
    for side in ("left", "right"):
        page.get_by_role("radio", name=side).check()
        expect(page.locator(f".led-{side}.lit")).to_be_visible()

    play_catch(page, valve)
    page.get_by_role("navigation").get_by_role("link", name="Library").click()
    expect(page.get_by_text("10 left, 10 right")).to_be_visible()
