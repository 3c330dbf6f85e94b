"""The web server, on a thread of its own."""

import asyncio
import errno
import mimetypes
import os
import socket
import threading
import time
from pathlib import Path
from typing import Self

import uvicorn
from starlette.applications import Starlette
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from mindlark.app.bench.workbench import Workbench
from mindlark.app.features import FEATURES
from mindlark.app.web.event_socket import event_socket
from mindlark.app.web.guard import Guard
from mindlark.core import MindlarkError

LOOPBACK = "127.0.0.1"
_USUAL_PORT = 8765
_UNASSIGNED_ADDRESS = ("192.0.2.1", 9)  # RFC 5737
_STATIC = Path(__file__).parents[1] / "static"
# Programs change these in the Windows registry, and a browser then refuses the files.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}


class AppServer:
    """Serves inside a `with` block. With no `port`, it takes the usual one or else a free one."""

    def __init__(
        self,
        bench: Workbench,
        port: int | None = None,
        address: str = LOOPBACK,
        token: str | None = None,
    ) -> None:
        if address != LOOPBACK and not token:
            raise ValueError("other devices need a token")
        for suffix, media_type in _MEDIA_TYPES.items():
            mimetypes.add_type(media_type, suffix)
        routes = [route for feature in FEATURES for route in feature.routes(bench)]
        routes += [
            event_socket(bench.events),
            Mount("/", StaticFiles(directory=_STATIC, html=True)),
        ]
        self._token = token
        self._socket = _listen(address, port)
        self.port: int = self._socket.getsockname()[1]
        config = uvicorn.Config(
            Guard(Starlette(routes=routes), self.port, token),
            ws="wsproto",
            ws_per_message_deflate=False,
            lifespan="off",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._serve, name="web server", daemon=True)

    def url(self, host: str = LOOPBACK) -> str:
        return f"http://{host}:{self.port}/" + (f"?token={self._token}" if self._token else "")

    def wait(self) -> None:
        while self._thread.is_alive():
            time.sleep(0.5)  # a join that Ctrl+C interrupts takes the thread for ended

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._server.should_exit = True
        self._thread.join()
        self._socket.close()

    def _serve(self) -> None:
        # Windows' usual loop stops listening for good if a client hangs up before it is accepted.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(self._server.serve([self._socket]))


def network_address() -> str:
    """This computer's address on its network. Choosing a route sends nothing."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        try:
            probe.connect(_UNASSIGNED_ADDRESS)
        except OSError:
            return LOOPBACK
        return probe.getsockname()[0]


def _listen(address: str, port: int | None) -> socket.socket:
    try:
        listener = socket.create_server((address, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(address, 0)
        is_taken = error.errno == errno.EADDRINUSE  # which strerror cannot word on Windows
        reason = "Address already in use" if is_taken else os.strerror(error.errno or 0)
        raise MindlarkError(
            f"Cannot listen on port {port}: {reason}.", "Choose another --port, or leave it out."
        ) from error
    # Inherited by each connection. Without it, small answers wait 40 ms and skew the clock.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
