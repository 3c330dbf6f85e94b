"""The real things at the far end of an action, on loopback. Each lists what it has `heard`."""

import os
import pwd
import re
import select
import shutil
import socket
import subprocess
import threading
import time
import tty
from contextlib import ExitStack, closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import paho.mqtt.client as paho

from tests.background import repeating

HOST = "127.0.0.1"
PATIENCE_S = 60


def eventually(holds):
    """The first true value of `holds()`."""
    end_s = time.monotonic() + PATIENCE_S
    while not (value := holds()):
        assert time.monotonic() < end_s, "it never happened"
        time.sleep(0.01)
    return value


def free_port():
    with socket.create_server((HOST, 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running(*command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


class Heard(list):
    """`times_s` has the moment of each."""

    def __init__(self):
        self.times_s = []

    def append(self, item):
        self.times_s.append(time.perf_counter())
        super().append(item)

    def wait_for(self, count):
        eventually(lambda: len(self) >= count)
        return list(self)


class Broker:
    """Mosquitto, which remembers its subscribers when it is stopped and started again."""

    def __init__(self, folder, settings="allow_anonymous true"):
        self.port, self._config, self._process = free_port(), folder / "mosquitto.conf", None
        self.url = f"mqtt://{HOST}:{self.port}"
        self._config.write_text(
            f"user {pwd.getpwuid(os.getuid()).pw_name}\nlog_dest none\nset_tcp_nodelay true\n"
            f"persistence true\npersistence_location {folder}/\n"
            f"listener {self.port} {HOST}\n{settings}\n"
        )
        self._clients = []
        self.start()

    def start(self):
        program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
        self._process = subprocess.Popen([program, "-c", self._config])

        def listens():
            assert self._process.poll() is None
            with suppress(OSError), socket.create_connection((HOST, self.port)):
                return True

        eventually(listens)

    def stop(self):
        self._process.terminate()
        self._process.wait()

    def listen(self, topic, prepare=None):
        """Pairs of a topic and its text. None is missed while the subscriber reconnects."""
        heard, subscribed = Heard(), threading.Event()
        name = f"listener-{len(self._clients)}"
        client = paho.Client(paho.CallbackAPIVersion.VERSION2, name, clean_session=False)
        client.on_message = lambda *got: heard.append((got[2].topic, got[2].payload.decode()))
        client.on_subscribe = lambda *_: subscribed.set()
        client.reconnect_delay_set(1, 1)
        if prepare:
            prepare(client)
        self._clients.append(client)
        client.connect(HOST, self.port)
        client.subscribe(topic, qos=1)
        client.loop_start()
        assert subscribed.wait(PATIENCE_S)
        heard.client = client
        return heard

    def close(self):
        for client in self._clients:
            client.disconnect()
            client.loop_stop()
        self.stop()


@contextmanager
def x_server():
    """The name of a new display, which has no network port."""
    far, near = os.pipe()
    options = ("-displayfd", str(near), "-nolisten", "tcp", "-noreset", "-r")  # keys do not repeat
    with running("Xvfb", *options, pass_fds=[near], stderr=subprocess.DEVNULL), open(far) as told:
        os.close(near)
        yield f":{int(told.readline())}"


@contextmanager
def x_client(display):
    """What xev gets, such as ("space", "down"). Synthetic events are left out."""
    heard, shown = Heard(), threading.Event()
    command = ("stdbuf", "-oL", "xev", "-display", display, "-geometry", "1200x1000+0+0")

    def read(lines):
        way = None
        for line in lines:
            if line.startswith("Expose"):
                shown.set()
            if kind := re.match(r"(?:Key|Button)(Press|Release) event.*synthetic NO", line):
                way = "down" if kind[1] == "Press" else "up"
            elif way and (name := re.search(r"keysym \w+, (\w+)|(button \d)", line)):
                heard.append((name[1] or name[2], way))
                way = None

    with running(*command, stdout=subprocess.PIPE, text=True, errors="replace") as xev:
        reader = threading.Thread(target=read, args=(xev.stdout,))
        reader.start()
        try:
            assert shown.wait(PATIENCE_S)
            yield heard
        finally:
            xev.terminate()
            reader.join()


@contextmanager
def serial_device(link):
    """The lines written to a pseudo-terminal at the path `link`, which goes away afterwards."""
    heard, rest = Heard(), bytearray()
    far, near = os.openpty()

    def read():
        if select.select([far], [], [], 0.02)[0]:
            *lines, rest[:] = bytes(rest + os.read(far, 4096)).split(b"\n")
            for line in lines:
                heard.append(line.decode())

    with ExitStack() as stack:
        stack.callback(os.close, far)
        stack.callback(os.close, near)
        tty.setraw(near)
        link.symlink_to(os.ttyname(near))
        stack.callback(link.unlink)
        with repeating(read):
            yield heard


@contextmanager
def web_server(tls=None, port=0):
    """It hears the method, path, Authorization and body, and hangs while `answers` is clear."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            server.heard.append((self.command, self.path, self.headers["Authorization"], body))
            server.answers.wait()
            with suppress(OSError):
                self.send_response(server.status)
                self.end_headers()

        do_POST = do_PUT = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer((HOST, port), Handler) as server:
        server.heard, server.status, server.answers = Heard(), 200, threading.Event()
        server.answers.set()
        server.url = f"http{'s' if tls else ''}://{HOST}:{server.server_port}"
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            yield server
        finally:
            server.answers.set()
            server.shutdown()


def paths(web):
    """Of the requests that a `web_server` has heard."""
    return [path for _, path, *_ in web.heard]


def started_broker(folder, **options):
    return closing(Broker(folder, **options))
