"""The card game, on the simulated person."""

import socket
from itertools import count

import pytest
from playwright.sync_api import expect
from pythonosc.osc_message import OscMessage

from mindlark.core.recording import Marker
from mindlark.decoding.model_file import load_model, save_model
from mindlark.formats import read_recording
from mindlark.formats.xdf.writer import write_xdf
from mindlark.tasks.p300.cards import DECK
from mindlark.training.api import train
from mindlark.virtual.person.recordings import simulate_p300
from mindlark.virtual.person.subject import SimulatedPerson
from tests.app.harness import PATIENCE_S


@pytest.fixture(scope="module")
def earlier_day():
    return simulate_p300(20, session=1)


@pytest.fixture
def receiver():
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(PATIENCE_S)
        yield udp


@pytest.fixture
def seen(monkeypatch):
    """Each flash that the person sees, as (is the target, time)."""
    flashes, see = [], SimulatedPerson.see

    def note(person, target, time_s):
        flashes.append((target, time_s))
        see(person, target, time_s)

    monkeypatch.setattr(SimulatedPerson, "see", note)
    return flashes


def flash_on_a_grid(app, valve):
    """A fresh person, who sees the page's flashes 0.2 s apart however fast they come."""
    valve.shut()
    app.bench.connect("sim")
    times_s = count(3, 0.2)

    def next_flash_s(_):
        time_s = next(times_s)
        valve.until_s = time_s - 0.2
        return time_s

    app.bench.feed.source.timeline_s = next_flash_s


@pytest.fixture
def published(app, monkeypatch):
    """Every state of a game that pages were told."""
    states, keep = [], app.bench.events.keep

    def note(topic, value):
        if topic == "cards":
            states.append(value)
        keep(topic, value)

    monkeypatch.setattr(app.bench.events, "keep", note)
    return states


def test_calibrating_and_guessing_the_card(
    app, page, earlier_day, receiver, seen, valve, published
):
    earlier = app.data.new("recordings", "earlier")
    write_xdf(earlier_day, earlier)
    seen.clear()
    app.bench.speed = 5
    app.bench.connect("sim")
    page.goto("/")
    page.get_by_text("Tasks", exact=True).click()
    page.get_by_role("link", name="Guess my card").click()
    expect(page.get_by_text("Warning: flashing images")).to_be_visible()
    expect(page.get_by_role("button", name="Start calibration")).to_have_count(0)
    page.get_by_role("button", name="I understand").click()

    page.get_by_label("Length").select_option("2")
    page.get_by_role("button", name="Start calibration").click()
    targets = set()
    for done in (0, 30):
        expect(page.get_by_role("status").get_by_text(f"{done} of 60 flashes")).to_be_visible()
        targets.add(page.get_by_role("heading", name="Count the").inner_text())
        page.get_by_role("button", name="Show the cards").click()
    assert len(targets) == 2
    page.get_by_role("button", name="Train on this recording").click()
    today = read_recording(app.data.files("recordings")[0])
    marked = [marker for marker in today.markers if marker.label in today.events]
    assert [marker.label == "target" for marker in marked] == [target for target, _ in seen]
    offsets_s = [time_s - marker.time_s for marker, (_, time_s) in zip(marked, seen, strict=True)]
    assert offsets_s == pytest.approx([offsets_s[0]] * 60, abs=1e-3)
    page.get_by_role("checkbox", name=earlier.name).check()
    page.get_by_role("button", name="Train", exact=True).click()

    expect(page.get_by_role("img", name="Averages at")).to_have_count(8)
    expect(page.get_by_role("img", name="Cards guessed")).to_be_visible()
    score = load_model(app.data.files("models")[0]).score
    assert score["trials"] > 600  # the earlier day has 600
    expect(page.locator(".stat").first).to_contain_text(f"{score['auc']:.2f}")

    page.get_by_role("button", name="Play with this model").click()
    page.get_by_label("Confidence").select_option("0.999")
    page.get_by_label("OSC target").fill(f"127.0.0.1:{receiver.getsockname()[1]}")
    flash_on_a_grid(app, valve)
    page.get_by_role("button", name="Guess my card").click()
    answer, chances = (OscMessage(receiver.recv(1024)) for _ in range(2))
    app.wait_for(lambda: published[-1]["phase"] == "over")
    *playing, game = published
    assert {state["secret"] for state in playing} == {None}
    assert (answer.address, answer.params) == ("/mindlark/card", [game["card"]])
    assert chances.params == pytest.approx([game["probabilities"][c] for c in DECK], abs=1e-6)
    assert game["card"] == game["secret"]
    expect(page.get_by_role("heading", name=f"Your card is the {game['card']}")).to_be_visible()
    expect(page.get_by_text(f"had picked the {game['secret']}")).to_be_visible()

    page.goto("/#/library")
    expect(page.get_by_text("card game (P300)")).to_be_visible()
    page.goto("/#/train")
    expect(page.get_by_text("No recordings of imagined movement yet")).to_be_visible()


def test_a_game_keeps_to_the_sources_time_and_to_its_own_models(app, earlier_day, receiver, valve):
    path = app.data.new("models", "cards")
    save_model(train([earlier_day]), path)
    app.bench.speed = 20
    app.bench.connect("sim")
    assert app.get("/api/catch")["models"] == []
    with pytest.raises(app.Refused, match="card game"):
        app.post("/api/use/start", model=path.name)
    for settings in ({"size": 2}, {"confidence": 1}, {"osc": "9000"}):
        with pytest.raises(app.Refused):
            app.post("/api/cards/play", model=path.name, **settings)

    valve.run_to(5)
    decisions = []
    app.bench.decoding.start(load_model(path), path.name, decisions.append)
    marker = Marker(app.bench.feed.next_sample_s + 2, "flash/ace of hearts")
    app.bench.feed.mark(marker)
    valve.open()
    assert app.wait_for(lambda: decisions)[0].marker_s == pytest.approx(marker.time_s)

    osc = f"127.0.0.1:{receiver.getsockname()[1]}"
    game = app.post("/api/cards/play", model=path.name, size=6, osc=osc)["game"]
    app.post("/api/cards/stop", game=game + 1)
    assert app.bench.events.kept("cards")["phase"] == "playing"
    app.post("/api/cards/stop", game=game, ran_out=True)
    assert OscMessage(receiver.recv(1024)).params == ["abstain"]
    assert len(OscMessage(receiver.recv(1024)).params) == 6
    assert app.bench.events.kept("decoder") is None
