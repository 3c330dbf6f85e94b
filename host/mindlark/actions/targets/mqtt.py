"""ON and OFF on a broker's topics, with last wills and Home Assistant's discovery.

Discovery follows "MQTT" and "MQTT binary sensor" in Home Assistant's documentation.
"""

import hashlib
import json
import re
import socket
import threading
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar
from urllib.parse import SplitResult, unquote

from mindlark import __version__
from mindlark.actions.action import Action, state_text
from mindlark.actions.targets import base
from mindlark.actions.targets.tls import tls_context, unreachable
from mindlark.core import MindlarkError, on_failure
from mindlark.core.errors import AbsentError
from mindlark.core.extras import import_extra

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_EXAMPLE = "mqtt://192.168.1.10:1883/desk/lamp"
_KEEP_ALIVE_S = 3  # a broker sends the wills after one and a half times this much silence


def _url(action: Action) -> SplitResult:
    return base.split_address(action, list(_PORTS), _EXAMPLE)


def _topic(action: Action) -> str:
    return unquote(_url(action).path[1:])


def _computer() -> str:
    return re.sub(r"[^a-z0-9_-]", "_", socket.gethostname().partition(".")[0].lower())


def status_topic() -> str:
    return f"mindlark/{_computer()}/status"


def discovery(action: Action) -> tuple[str, str]:
    """The topic and the message that make the action's topic a binary sensor."""
    topic, device = _topic(action), f"mindlark_{_computer()}"
    sensor = hashlib.sha256(topic.encode()).hexdigest()[:12]
    config = {
        "name": action.name if action.name != action.on else topic,
        "unique_id": f"{device}_{sensor}",
        "state_topic": topic,
        "availability_topic": status_topic(),
        "device": {"identifiers": [device], "name": "Mindlark"},
        "origin": {"name": "Mindlark", "sw_version": __version__},
    }
    # A press has no OFF of its own.
    pulse = {"off_delay": 1, "force_update": True} if action.mode == "press" else {}
    return f"homeassistant/binary_sensor/{device}/{sensor}/config", json.dumps(config | pulse)


class MqttTarget(base.Target):
    """A connection has one will, so each topic that can be held has a connection of its own.

    Clients are made anew after an outage: one that reconnected would send its old messages again.
    """

    keys: ClassVar[Mapping[str, type]] = {
        "mqtt": str,
        "secret_env": str,
        "ca_file": str,
        "discovery": bool,
    }

    def __init__(self, actions: Sequence[Action], folder: Path) -> None:
        first = actions[0]
        try:
            self._paho = import_extra("paho.mqtt.client", "mqtt", "An MQTT action")
        except MindlarkError as error:
            raise base.refusal(first, error) from None
        self._url = _url(first)
        self.name = base.server_name(self._url)
        self._tls = tls_context(first, folder, self._url.scheme == "mqtts")
        self._secret = base.read_secret(first)
        self._topics = {action: _topic(action) for action in actions}
        self._configs = dict(discovery(one) for one in actions if one.settings.get("discovery", 1))
        self._status = status_topic()
        self._clients: list[Any] = []

    @staticmethod
    def check(action: Action) -> None:
        topic = _topic(action)
        if not topic.isprintable() or not re.fullmatch(r"[^$+#][^+#]*", topic):
            remedy = f"End the address with one that has no +, # or leading $, as in {_EXAMPLE}."
            raise base.mistake(action, "This address has no topic to publish to.", remedy)
        if re.search("[#?]", action.target):
            raise base.mistake(action, "A topic cannot hold # or ?.", "Remove it.")
        if "secret_env" in action.settings and not _url(action).username:
            remedy = "Put it before the host, as in mqtt://mindlark@192.168.1.10/desk/lamp."
            raise base.mistake(action, "A password needs a user's name.", remedy)

    @staticmethod
    def link(action: Action) -> Hashable:
        return _url(action)[:2], action.settings.get("secret_env"), action.settings.get("ca_file")

    def switch(self, action: Action) -> Hashable:
        return self.name, self._topics[action]

    def connect(self) -> bool:
        if self._clients:
            if all(client.is_connected() for client in self._clients):
                return False
            self._hang_up()
        with on_failure(self._hang_up):
            client = self._add_client(self._status, "offline", retain=True)
            for topic in {topic for action, topic in self._topics.items() if self.holds(action)}:
                self._add_client(topic, state_text(False))
            for topic, config in self._configs.items():
                client.publish(topic, config, qos=1, retain=True)
            client.on_message = self._deny_absence
            self._publish(self._status, "online", retain=True)
            client.subscribe(self._status)
        return True

    def send(self, action: Action, is_on: bool) -> None:
        with on_failure(self._hang_up):
            self._publish(self._topics[action], state_text(is_on))

    def close(self) -> None:
        if self._clients:
            self._clients[0].on_message = None
            with suppress(AbsentError):
                self._publish(self._status, "offline", retain=True)
        self._hang_up()

    def _deny_absence(self, client: Any, _: object, message: Any) -> None:
        """The will of a connection that broke may come after the next one's greeting."""
        if message.payload == b"offline":
            client.publish(self._status, "online", qos=1, retain=True)

    def _add_client(self, will_topic: str, will: str, retain: bool = False) -> Any:
        paho, url, answers, answered = self._paho, self._url, list[Any](), threading.Event()

        def hear(_client: Any, _data: Any, _flags: Any, reason: Any, _properties: Any) -> None:
            answers.append(reason)
            answered.set()

        client = paho.Client(paho.CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        self._clients.append(client)
        client.connect_timeout, client.on_connect = base.TIMEOUT_S, hear
        client.will_set(will_topic, will, qos=1, retain=retain)
        if url.username:
            client.username_pw_set(unquote(url.username), self._secret)
        if self._tls:
            client.tls_set_context(self._tls)
        try:
            client.connect(url.hostname, url.port or _PORTS[url.scheme], _KEEP_ALIVE_S)
            client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            client.loop_start()
            if not answered.wait(base.TIMEOUT_S):
                raise TimeoutError
        except OSError as error:
            raise unreachable(self.name, error) from None
        if answers[0].is_failure:
            raise AbsentError(
                f"{self.name} refused the connection: {answers[0]}.",
                "Give the user's name as mqtt://NAME@HOST/TOPIC, and the password's variable as "
                "secret_env.",
            )
        return client

    def _publish(self, topic: str, payload: str, retain: bool = False) -> None:
        with suppress(RuntimeError):  # paho's word for a lost connection
            receipt = self._clients[0].publish(topic, payload, qos=1, retain=retain)
            receipt.wait_for_publish(base.TIMEOUT_S)
            if receipt.is_published():
                return
        raise unreachable(self.name, TimeoutError())

    def _hang_up(self) -> None:
        while self._clients:
            client = self._clients.pop()
            client.disconnect()
            client.loop_stop()
