"""Who may talk to the app: its own pages, and with a token those on other devices."""

import ipaddress
import re
import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_LOOPBACK_NAMES = ("127.0.0.1", "localhost")
_HOST = re.compile(r"([a-z0-9.-]+)(?::([0-9]{1,5}))?")
_HEADERS = {
    "content-security-policy": "default-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'; object-src 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-cache",
}


class Guard:
    """With a token, every request needs it, and any IPv4 address may name this computer."""

    def __init__(self, app: ASGIApp, port: int, token: str | None) -> None:
        self._app, self._port, self._token = app, port, token
        self._cookie = f"mindlark-{port}"  # cookies are shared between ports

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():  # a report brings a stricter policy
                    headers.setdefault(name, value)
            await send(message)

        answer = self._intercept(HTTPConnection(scope))
        if answer is not None and scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await (answer or self._app)(scope, receive, send_with_headers)

    def _intercept(self, request: HTTPConnection) -> Response | None:
        host = request.headers.get("host", "").lower()
        if not self._is_our_host(host):
            return _forbidden("Open the address that `mindlark app` printed.")
        is_front_page = request.scope["path"] == "/" and request.scope.get("method") == "GET"
        is_foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        own_origin = f"http://{host}"
        if request.headers.get("origin", own_origin) != own_origin or (
            is_foreign and not is_front_page
        ):
            return _forbidden("Only Mindlark's own pages may use it.")
        if self._token is None:
            return None
        if is_front_page and self._is_token(request.query_params.get("token", "")):
            welcome = RedirectResponse("/", 303)
            welcome.set_cookie(self._cookie, self._token, httponly=True, samesite="lax")
            return welcome
        if self._is_token(request.cookies.get(self._cookie, "")):
            return None
        return _forbidden("Open the whole address that `mindlark app` printed, with its token.")

    def _is_our_host(self, host: str) -> bool:
        """Another site can point its own name at this computer, but it cannot own an address."""
        match = _HOST.fullmatch(host)
        if match is None or int(match[2] or 80) != self._port:
            return False
        return match[1] in _LOOPBACK_NAMES or (self._token is not None and _is_address(match[1]))

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), str(self._token).encode())


def _is_address(name: str) -> bool:
    try:
        ipaddress.IPv4Address(name)
    except ValueError:
        return False
    return True


def _forbidden(remedy: str) -> Response:
    return PlainTextResponse(f"Mindlark refused this request. {remedy}", 403)
