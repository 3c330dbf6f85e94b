"""The directions task, on the simulated person."""

import socket

import pytest
from playwright.sync_api import expect
from pythonosc.osc_message import OscMessage

from mindlark.decoding.model_file import load_model, save_model
from mindlark.formats import read_recording
from mindlark.formats.xdf.writer import write_xdf
from mindlark.training.api import train
from mindlark.virtual.person.recordings import simulate_directions
from tests.app.harness import PATIENCE_S


def test_recording_training_and_steering(app, page):
    earlier = app.data.new("recordings", "earlier")
    write_xdf(simulate_directions(3, block_s=5, transition_s=2, session=1), earlier)
    app.bench.speed = 8
    app.bench.connect("sim")
    page.goto("/#/directions")
    for label, value in {"Rounds": 1, "Baseline": 3, "Each arrow": 4, "Transition": 1}.items():
        page.get_by_label(label).fill(str(value))
    expect(page.get_by_text("One round gives a model but no score")).to_be_visible()
    page.get_by_role("button", name="Start recording").click()
    page.get_by_role("button", name="Train on this recording").click()

    recording = read_recording(app.data.files("recordings")[0])
    blocks = [marker for marker in recording.markers if marker.label in recording.events]
    assert [info.kind for info in recording.infos] == ["eeg", "emg", "imu"]
    assert [block.duration_s for block in blocks] == [3, 4, 4, 4, 4]

    page.get_by_label(earlier.name).check()
    page.get_by_label("EEG", exact=True).uncheck()
    page.get_by_text("Mark channels as EMG").click()
    page.get_by_label("C3", exact=True).check()
    page.get_by_label("Classifier").select_option("lda")
    page.get_by_role("button", name="Train", exact=True).click()
    expect(page.get_by_role("heading", name="Above chance", exact=True)).to_be_visible()
    expect(page.locator(".confusion tbody td")).to_have_count(25)
    expect(page.get_by_text("false a minute")).to_be_visible()
    parts = load_model(app.data.files("models")[0]).settings["parts"]
    assert {part["sensor"] for part in parts} == {"emg", "imu"}
    assert any("C3" in part["channels"] for part in parts)

    page.get_by_role("link", name="Library").click()
    page.get_by_role("link", name="Steer").click()
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(PATIENCE_S)
        page.get_by_label("OSC target").fill(f"127.0.0.1:{udp.getsockname()[1]}")
        page.get_by_label("Up", exact=True).check()
        page.get_by_role("button", name="Start").click()
        expect(page.locator(".direction.chosen")).to_have_attribute("data-state", "up")
        assert any(OscMessage(udp.recv(1024)).params == ["up"] for _ in range(1000))
        expect(page.locator(".directions-command")).to_have_text("up")
        page.get_by_label("Rest", exact=True).check()
        expect(page.locator(".directions-command")).to_have_text("none")
        expect(page.locator(".direction.chosen")).to_have_count(0)


def test_steering_offers_the_sensitivity_or_says_why_not(app, page):
    recording = simulate_directions(2, block_s=4, transition_s=1)
    model = train(recording)
    save_model(model, app.data.folder("models") / "new.mlk")
    save_model(train(recording, switch=False), app.data.folder("models") / "old.mlk")
    app.bench.connect("sim")
    page.goto("/#/directions?step=live&model=new.mlk")
    page.get_by_label("Sensitivity").fill("1")
    delay_s = model.score["switch_levels"][0]["delay_s"]
    expect(page.locator(".stats")).to_contain_text(f"{delay_s:.1f} s")
    expect(page.get_by_text("in a long rest")).to_have_count(0)  # imagery's budgets
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_role("button", name="Stop")).to_be_visible()
    assert app.bench.events.kept("decoder")["sensitivity"] == 1

    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("button", name="Start")).to_be_visible()
    page.get_by_label("Model").select_option("old.mlk")
    expect(page.get_by_text("up and down can never be a command")).to_be_visible()
    expect(page.get_by_label("Sensitivity")).to_be_hidden()


def test_bad_settings_start_nothing(app):
    app.bench.connect("sim")
    with pytest.raises(app.Refused, match="0 seconds of each arrow"):
        app.post("/api/directions/start", block_s=0)
    with pytest.raises(app.Refused, match="No sensor"):
        app.post("/api/directions/train", recordings=[], sensors=[], emg=[])
    assert app.data.files("recordings") == []
