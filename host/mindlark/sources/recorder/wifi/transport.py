"""The Wi-Fi bridge as a transport: the recorder's bytes in order, over UDP."""

import secrets
import select
import socket
import threading
from contextlib import suppress

from mindlark.core import MindlarkError, on_failure
from mindlark.core.clock import host_time_s
from mindlark.core.remembered import naming_advice
from mindlark.sources.transport import LinkLostError, turns_within
from mindlark.traces.tap import trace
from mindlark.wire import wifi

_READ_WAIT_S = 0.01
_ASK_AGAIN_S = 0.03
_KEEP_ALIVE_S = 0.1
_GREET_AGAIN_S = 0.2
_JOIN_S = 4.0  # outlasts the bridge's loyalty to a host that has vanished
_DOUBT_S = 1.0
_DATAGRAM_BYTES = 1500
_MOST_DATAGRAMS = 256  # in one read, so that a flood cannot hold it


class WifiTransport:
    """Joins the bridge at once. Keep reading: that tells the bridge that the host is there."""

    resets_on_open = False
    baud = None

    def __init__(self, host: str, port: int, key: bytes) -> None:
        self.name = f"{host}:{port}"
        self._key = key
        self._sending = threading.Lock()  # counters must leave in order
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        trace(self.name, "open")
        with on_failure(self._socket.close):
            self._aim(host, port)
            self._session = self._join()
        self._heard_s = self._asked_s = self._greeted_s = host_time_s()
        self._probe = secrets.token_bytes(wifi.NONCE_BYTES)

    @property
    def silent_s(self) -> float:
        """How long ago the bridge was last heard."""
        return host_time_s() - self._heard_s

    @property
    def batches_lost(self) -> int:
        """Those that the network lost, and the bridge no longer had."""
        return self._session.batches_lost

    def set_baud(self, baud: int) -> None:
        raise MindlarkError("The bridge's baud rate is fixed.", "Use USB for a faster link.")

    def read(self) -> bytes:
        for datagram in self._receive(_READ_WAIT_S):
            if self._session.accept(datagram):
                self._heard_s = host_time_s()
            elif offer := wifi.unpack_challenge(self._key, datagram):
                self._check_still_served(offer)
        now_s, missing = host_time_s(), self._session.missing()
        if now_s - self._asked_s >= (_ASK_AGAIN_S if missing else _KEEP_ALIVE_S):
            self._asked_s = now_s
            with self._sending:
                self._send(self._session.pack_ask(missing))
        if self.silent_s > _DOUBT_S and now_s - self._greeted_s > _GREET_AGAIN_S:
            self._greeted_s = now_s
            self._send(wifi.pack_greeting(self._key, self._probe))
        data = self._session.take()
        trace(self.name, "read", data)  # no datagram, so nothing that was made with the key
        return data

    def write(self, data: bytes) -> None:
        trace(self.name, "write", data)
        with self._sending:
            for at in range(0, len(data), wifi.MOST_COMMAND_BYTES):
                piece = data[at : at + wifi.MOST_COMMAND_BYTES]
                self._send(self._session.pack_write(piece), copies=2)

    def close(self) -> None:
        trace(self.name, "close")
        with self._sending:
            self._send(self._session.pack_quit(), copies=2)
        self._socket.close()

    def _aim(self, host: str, port: int) -> None:
        try:
            self._socket.connect((host, port))
        except (OSError, UnicodeError, TypeError) as error:
            failure = LinkLostError if isinstance(error, OSError) else MindlarkError
            raise failure(
                f"Cannot reach {host}: {getattr(error, 'strerror', None) or 'not a host name'}.",
                f"Check the network and the address. {naming_advice('bridges')}",
            ) from None
        self._socket.setblocking(False)

    def _join(self) -> wifi.Session:
        nonce = secrets.token_bytes(wifi.NONCE_BYTES)
        offer = None
        greeted_s = -_GREET_AGAIN_S
        for _ in turns_within(_JOIN_S):
            if (now_s := host_time_s()) - greeted_s >= _GREET_AGAIN_S:
                greeted_s = now_s
                self._send(wifi.pack_greeting(self._key, nonce))
            for datagram in self._receive(_READ_WAIT_S):
                answer = wifi.unpack_challenge(self._key, datagram)
                if answer is None or answer.nonce != nonce:
                    continue
                if answer.holder == nonce and offer is not None:
                    return wifi.Session(self._key, offer)
                if answer != offer:
                    greeted_s = -_GREET_AGAIN_S  # the next answer shows whether we are in
                offer = answer
                self._send(wifi.Session(self._key, offer).pack_join())
        if offer is not None and any(offer.holder):
            raise LinkLostError(
                f"The bridge at {self.name} is serving another program.", "Stop that one first."
            )
        raise LinkLostError(
            f"No bridge answers at {self.name}.",
            "Check the address, and that the recorder is on and on this network. A bridge also "
            "ignores a wrong pairing key: `mindlark flash bridge` pairs it with this computer.",
        )

    def _check_still_served(self, offer: wifi.Challenge) -> None:
        if offer.nonce == self._probe and offer.holder != self._session.nonce:
            raise LinkLostError(
                f"The bridge at {self.name} restarted, or gave up waiting for this computer.",
                "Check the recorder's battery and the Wi-Fi signal.",
            )

    def _send(self, datagram: bytes, copies: int = 1) -> None:
        for _ in range(copies):
            with suppress(OSError):  # no different from a datagram lost on the way
                self._socket.send(datagram)

    def _receive(self, wait_s: float) -> list[bytes]:
        datagrams: list[bytes] = []
        if select.select([self._socket], [], [], wait_s)[0]:
            with suppress(OSError):
                while len(datagrams) < _MOST_DATAGRAMS:
                    datagrams.append(self._socket.recv(_DATAGRAM_BYTES))
        return datagrams
