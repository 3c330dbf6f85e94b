"""The app's server, started by the README's command."""

import json
import shutil
import socket
import struct
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from subprocess import Popen
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest

from mindlark import read_recording
from tests.conftest import REPOSITORY
from tests.windows.user import DATA, MINDLARK, readme_command
from tests.windows.wine import press_ctrl_c

STATIC = REPOSITORY / "host" / "mindlark" / "app" / "static"
MEDIA_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}


@dataclass(frozen=True)
class App:
    process: Popen
    url: str
    folder: Path

    @property
    def address(self):
        return urlsplit(self.url).hostname, urlsplit(self.url).port

    def open(self, path, data=None):
        return build_opener(ProxyHandler({})).open(self.url + path, data)

    def get(self, path):
        with self.open(path) as response:
            return json.load(response)

    def post(self, path, **body):
        with self.open(path, json.dumps(body).encode()) as response:
            return json.load(response)

    def wait_for(self, path, condition):
        while not condition(answer := self.get(path)):
            time.sleep(0.1)
        return answer


@contextmanager
def started_app(prompt, data, name):
    with prompt.started(f'{readme_command("app")} --port 0 --data-dir "{DATA / name}"') as process:
        url = process.stdout.readline().strip()
        assert url.startswith("http://127.0.0.1:"), process.communicate()
        yield App(process, url, data / name)


@pytest.fixture(scope="module")
def app(prompt, data):
    """On a PC whose registry has the wrong media types."""
    for suffix in MEDIA_TYPES:
        assert prompt.run(rf'reg add HKCR\{suffix} /v "Content Type" /d text/plain /f').output
    with started_app(prompt, data, "appli é") as running:
        yield running


def test_pages_have_their_media_types_whatever_the_registry_says(app):
    served = {}
    for suffix, path in {path.suffix: path for path in STATIC.rglob("*.*")}.items():
        with app.open(path.relative_to(STATIC).as_posix()) as response:
            assert response.read() == path.read_bytes()
            served[suffix] = response.headers.get_content_type()
    assert served == MEDIA_TYPES


def test_it_trains_on_a_recording_in_its_folder(app, data):
    shutil.copy(data / "séance 1.xdf", app.folder / "recordings")
    app.post("api/train/start", recordings=["séance 1.xdf"], name="Zoë: essai?")
    (model,) = app.wait_for("api/library/models", bool)
    assert model["name"].startswith("Zoë-essai-")
    assert model["score"]["trials"] == 20


def test_it_outlives_clients_that_hang_up_at_once(app):
    before_s = app.get("api/clock")
    for _ in range(10):
        with socket.create_connection(app.address) as client:
            client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    assert app.get("api/clock") > before_s


def test_a_port_that_is_taken_is_said_to_be(app, prompt):
    refused = prompt.run(f'{MINDLARK} app --port {app.address[1]} --data-dir "{DATA / "autre"}"')
    assert "already in use" in refused.error


def test_ctrl_c_finishes_the_recording_and_ends_the_app(prompt, data):
    with started_app(prompt, data, "appli à arrêter") as app:
        app.post("api/connect", source="sim")
        name = app.post("api/recording/start")
        app.post("api/mark", label="pensée Ω左")
        app.wait_for("api/library/recordings", lambda listed: listed[0].get("markers"))
        press_ctrl_c(app.process)
        assert "Traceback" not in app.process.communicate()[1]
    saved = read_recording(app.folder / "recordings" / name)
    assert "pensée Ω左" in [marker.label for marker in saved.markers]
    assert saved.notes == ()
