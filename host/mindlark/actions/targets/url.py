"""An HTTP request. It follows no redirect and uses no proxy, so a secret goes to one server."""

import base64
import json
import string
from collections.abc import Hashable, Mapping, Sequence
from contextlib import closing
from functools import partial
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from pathlib import Path
from typing import ClassVar
from urllib.parse import SplitResult, quote, unquote

from mindlark.actions.action import Action, state_text
from mindlark.actions.targets import base
from mindlark.actions.targets.tls import tls_context, unreachable
from mindlark.core import MindlarkError
from mindlark.core.errors import AbsentError

_METHODS = ("POST", "PUT", "GET")
_SECRET = "{secret}"


def _url(action: Action) -> SplitResult:
    return base.split_address(action, ("http", "https"), "http://192.168.1.60/lamp?state={state}")


def _method(action: Action) -> str:
    return action.settings.get("method", _METHODS[0]).upper()


class UrlTarget(base.Target):
    keys: ClassVar[Mapping[str, type]] = dict.fromkeys(
        ("url", "method", "secret_env", "ca_file"), str
    )

    def __init__(self, actions: Sequence[Action], folder: Path) -> None:
        first = actions[0]
        url = _url(first)
        self.name = base.server_name(url)
        self._tls = tls_context(first, folder, url.scheme == "https")
        self._secret = secret = base.read_secret(first) or ""
        self._headers: dict[str, bytes] = {}
        if url.username:
            pair = f"{unquote(url.username)}:{secret}".encode()
            self._headers["Authorization"] = b"Basic " + base64.b64encode(pair)
        elif secret and _SECRET not in first.target:
            self._headers["Authorization"] = f"Bearer {secret}".encode()

    @staticmethod
    def check(action: Action) -> None:
        if "{" in _url(action).netloc:
            raise base.mistake(action, "A host cannot be a placeholder.", "Write its name.")
        if _method(action) not in _METHODS:
            remedy = f"Choose from: {', '.join(_METHODS)}."
            raise base.mistake(action, "That method is not offered.", remedy, "method")
        if _SECRET in action.target and "secret_env" not in action.settings:
            remedy = 'Name its variable: secret_env = "MINDLARK_TOKEN".'
            raise base.mistake(action, f"There is no secret to put for {_SECRET}.", remedy)

    @staticmethod
    def link(action: Action) -> Hashable:
        """Paths on one server keep their order, or a robot could be told to go both ways."""
        access = (action.settings.get(key) for key in ("secret_env", "ca_file"))
        return _url(action)[:2], _SECRET in action.target, *access

    def send(self, action: Action, is_on: bool) -> None:
        url, headers, body = _url(action), dict(self._headers), None
        path = quote((url.path or "/") + (url.query and f"?{url.query}"), safe=string.punctuation)
        path = base.filled(path, action, is_on, partial(quote, safe=""), secret=self._secret)
        if _method(action) != "GET":
            body = json.dumps({"on": action.on, "name": action.name, "state": state_text(is_on)})
            headers["Content-Type"] = b"application/json"
        server = partial(HTTPSConnection, context=self._tls) if self._tls else HTTPConnection
        host = url.netloc.rpartition("@")[2]
        try:
            with closing(server(host, timeout=base.TIMEOUT_S)) as connection:
                connection.request(_method(action), path, body and body.encode(), headers)
                with connection.getresponse() as answer:
                    status = answer.status
        except (OSError, HTTPException) as error:
            raise unreachable(self.name, error) from None
        if status >= 500 or status == 429:  # it may take the same request later
            cause = f"{self.name} failed or is busy, with HTTP status {status}."
            raise AbsentError(cause, "Check the server. Its actions are dropped meanwhile.")
        if status >= 300 and status not in (302, 303):  # with those, a form says that it is done
            raise MindlarkError(
                f"{self.name} refused the request, with HTTP status {status}.",
                'Check the path and the secret. Some devices need method = "GET".',
            )
