import json
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import numpy as np
import pytest

from mindlark import read_recording, simulate_imagery, train
from mindlark.app.setup.views import TraceFilter, spectrum
from mindlark.app.web.events import Events
from mindlark.core.recording import StreamInfo
from mindlark.virtual.person.subject import SimulatedPerson


def run_until(app, time_s):
    app.wait_for(lambda: (app.bench.events.kept("link") or {}).get("time_s", 0) > time_s)


def test_a_late_recording_and_decoder_start_where_they_join(app):
    model, decisions = train([simulate_imagery(20)]), []
    app.bench.speed = 20
    app.bench.connect("sim")
    run_until(app, 5)
    name = app.bench.recording.start("../a <b>")
    app.bench.decoding.start(model, "model", decisions.append)
    marked_s = app.post("/api/mark", label="<b>cue</b>")["time_s"]
    with pytest.raises(app.Refused, match="being recorded"):
        app.bench.disconnect()
    app.wait_for(lambda: len(decisions) > 20)
    assert app.bench.recording.stop().lost == 0
    recording = read_recording(app.data.existing("recordings", name))
    (stored,) = recording.markers
    first = round((marked_s - stored.time_s) * 250)
    whole = SimulatedPerson().read(first + len(recording.eeg))
    np.testing.assert_allclose(recording.eeg.samples, whole[first:], atol=1e-6)
    assert stored.label == "<b>cue</b>"
    assert decisions[0].time_s > first / 250 > 5


def test_a_failing_subscriber_does_not_end_the_recording(app):
    app.bench.speed = 20
    app.bench.connect("sim")
    name = app.bench.recording.start("x")
    app.bench.feed.subscribe(lambda event: 1 / 0)
    run_until(app, app.bench.feed.timeline_s() + 3)
    assert app.bench.recording.name == name
    assert app.bench.recording.stop().duration_s > 2
    with app.bench.events.mailbox(lambda: None) as later_tab:
        assert "ZeroDivisionError" in app.bench.events.collect(later_tab)


def test_a_slow_tab_misses_events_but_never_state():
    events = Events()
    with events.mailbox(lambda: None) as mailbox:
        events.keep("state", float("nan"))
        for number in range(5000):
            events.send("passing", number)
        values = [message["value"] for message in json.loads(events.collect(mailbox))]
    assert (values[0], values[-1]) == (None, 4999)
    assert len(values) < 300


def test_the_views_keep_alpha_and_show_a_loss():
    times_s = np.arange(5000)[:, None] / 1000
    samples = 1e5 + 20 * np.sin(2 * np.pi * 10 * times_s) + 15 * np.sin(2 * np.pi * 50 * times_s)
    samples[400:440] = np.nan
    rows = TraceFilter(StreamInfo("eeg", 1000, ("Cz",))).push(0, samples)["rows"]
    assert np.flatnonzero(np.isnan(rows)).tolist() == list(range(100, 110))
    assert rows[-250:].std() == pytest.approx(20 / np.sqrt(2), rel=0.02)
    view = spectrum(samples, 1000)
    assert view["hz"][view["density"][0].argmax()] == 10


def test_the_command_prints_its_address_and_stops_cleanly(tmp_path, app, cli):
    command = [sys.executable, "-m", "mindlark", "app", "--json", "--source", "sim", "--port", "0"]
    with subprocess.Popen([*command, "--data-dir", tmp_path], stdout=subprocess.PIPE) as process:
        try:
            url = urlsplit(json.loads(process.stdout.readline())["url"])
        finally:
            process.send_signal(signal.SIGTERM)
    assert (url.hostname, process.returncode) == ("127.0.0.1", 0)
    assert "--port" in cli("app", "--port", app.port, "--data-dir", tmp_path).error
