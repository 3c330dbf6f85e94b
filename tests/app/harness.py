"""A running app and a browser for it, both held to loopback."""

import http.client
import json
import math
import shutil
import time
from contextlib import ExitStack, closing, contextmanager
from unittest.mock import patch

from playwright.sync_api import sync_playwright

from mindlark.app.bench.workbench import Workbench
from mindlark.app.web.data_folder import DataFolder
from mindlark.app.web.server import LOOPBACK, AppServer
from mindlark.core.errors import MindlarkError
from mindlark.sources.simulated import SimulatedSource

PATIENCE_S = 120
LAPTOP = {"width": 1366, "height": 768}
# Each new window would start renderers for its address bar, and a spare one: a second of CPU.
_UNSEEN_PAGES = "WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess"
_CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--no-proxy-server",
    f"--disable-features=MediaRouter,{_UNSEEN_PAGES}",
    f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {LOOPBACK}",
]


def wait_for(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "the condition never held"
        time.sleep(0.01)
    return result


class Valve:
    """Lets the simulated person's EEG flow up to `until_s`, so that no test races against it."""

    def __init__(self, monkeypatch):
        self.until_s, self._held_at_s = math.inf, None
        real_read = SimulatedSource.read

        def read(source):
            until_s = self.until_s
            if source.person.samples_read < until_s * source.person.info.rate_hz:
                return real_read(source)
            self._held_at_s = until_s
            time.sleep(0.01)
            return []

        monkeypatch.setattr(SimulatedSource, "read", read)

    def run_to(self, time_s):
        """Returns once everything before `time_s` has been delivered."""
        self._held_at_s, self.until_s = None, time_s
        wait_for(lambda: self._held_at_s == time_s)

    def shut(self):
        self.run_to(0)

    def open(self):
        self.until_s = math.inf


class RunningApp:
    Refused = MindlarkError
    wait_for = staticmethod(wait_for)

    def __init__(self, bench, server):
        self.bench, self.data, self.port = bench, bench.data, server.port
        self.listener, self._server = server._socket, server
        self.has_stopped = False
        self.url = f"http://{LOOPBACK}:{server.port}"

    @contextmanager
    def stopped(self):
        """Stop the server. The block gets a function that starts a new one at its address."""
        listener = self.listener.dup()  # so that nothing else takes the port meanwhile
        self.has_stopped = True
        self._server.__exit__()
        self.bench.close()
        with listener, ExitStack() as running:

            def start_again():
                with patch("mindlark.app.web.server._listen", return_value=listener):
                    return running.enter_context(running_app(self.data.root))

            yield start_again

    def request(self, method, path, body=None, headers=None):
        """The response, with its bytes in `content`."""
        with closing(http.client.HTTPConnection(LOOPBACK, self.port, timeout=PATIENCE_S)) as link:
            link.request(method, path, body, headers or {})
            response = link.getresponse()
            response.content = response.read()
        return response

    def get(self, path):
        return self._answer(self.request("GET", path))

    def post(self, path, /, **body):
        return self._answer(self.request("POST", path, json.dumps(body)))

    def _answer(self, response):
        if response.status == 400:
            raise MindlarkError(**json.loads(response.content))
        assert response.status == 200, response.content
        return json.loads(response.content)


@contextmanager
def running_app(folder, token=None):
    with (
        closing(Workbench(DataFolder(folder))) as bench,
        AppServer(bench, 0, token=token) as server,
    ):
        yield RunningApp(bench, server)


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "Chromium is missing: run scripts/system-packages.sh"
    with (
        sync_playwright() as playwright,
        closing(
            playwright.chromium.launch(executable_path=program, args=_CHROMIUM_FLAGS)
        ) as browser,
    ):
        yield browser
