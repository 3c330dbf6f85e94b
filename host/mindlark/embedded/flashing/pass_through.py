"""Reaches the recorder's ESP8266 through the ATmega's USB port."""

import select
import socket
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from mindlark.sources.recorder.finding import answers_as_recorder
from mindlark.sources.recorder.link import RecorderLink
from mindlark.sources.serial_port import SerialTransport
from mindlark.sources.transport import LinkLostError
from mindlark.wire.native import Command

_BOOTLOADER_S = 4.0


def is_recorder(port: str) -> bool:
    """False for a bare ESP8266 board, which does not answer HELLO."""
    return answers_as_recorder(SerialTransport(port), _BOOTLOADER_S)


@contextmanager
def pass_through(port: str, *, loader: bool) -> Iterator[str]:
    """Restart the ESP8266, into its ROM loader or its program, and yield a port that reaches it.

    A tool that opened the real port would reset the ATmega and so end the pass-through. It gets a
    loopback socket instead, which pyserial accepts as a port.
    """
    with closing(SerialTransport(port)) as transport:
        transport.resets_on_open = True  # only a reset ends an earlier pass-through
        link = RecorderLink(transport)
        link.hello()
        link.command(Command.PASS_THROUGH, bytes([loader]))
        transport.is_traced = False  # the Wi-Fi password and the key pass this way
        with _served(transport) as address:
            yield address


def end_pass_through(port: str) -> None:
    """Opening the port resets the ATmega. The ESP8266 runs on."""
    with RecorderLink(SerialTransport(port)) as link:
        link.transport.resets_on_open = True
        link.hello()


@contextmanager
def _served(transport: SerialTransport) -> Iterator[str]:
    done = threading.Event()
    clients: list[socket.socket] = []  # one at a time

    def to_board(server: socket.socket) -> None:
        while not done.is_set():
            if select.select([server], [], [], 0.05)[0]:
                with server.accept()[0] as client, suppress(OSError, LinkLostError):
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    clients.append(client)
                    while data := client.recv(256):
                        transport.write(data)
                clients.clear()

    def from_board() -> None:
        with suppress(LinkLostError):  # the tool then times out, and reports that
            while not done.is_set():
                data = transport.read()
                for client in clients:
                    with suppress(OSError):
                        client.sendall(data)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threads = [
            threading.Thread(target=to_board, args=(server,), daemon=True),
            threading.Thread(target=from_board, daemon=True),
        ]
        for thread in threads:
            thread.start()
        try:
            yield f"socket://127.0.0.1:{server.getsockname()[1]}"
        finally:
            done.set()
            for thread in threads:
                thread.join(timeout=2)
