"""Routes from plain functions, with checked input and errors that a page can show."""

import json
import math
from collections.abc import Callable
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from mindlark.app.web.encoding import error_json, to_json
from mindlark.core import MindlarkError

_LARGEST_BODY_BYTES = 1 << 20
_LONGEST_TEXT = 1000
_REQUIRED: Any = object()
_REMEDY = "Correct it and try again."


class Body:
    """A request's JSON object or query. A key that is missing or null gives the default."""

    def __init__(self, raw: dict[str, Any]) -> None:
        self.raw = raw

    def text(self, key: str, default: Any = _REQUIRED) -> str:
        return self._take(key, default, _is_text, f"text of up to {_LONGEST_TEXT} characters")

    def texts(self, key: str, default: Any = _REQUIRED) -> list[str]:
        def fits(value: Any) -> bool:
            return isinstance(value, list) and all(map(_is_text, value))

        return self._take(key, default, fits, "a list of names")

    def table(self, key: str) -> dict[str, Any]:
        def fits(value: Any) -> bool:
            return isinstance(value, dict) and all(
                _is_text(one) or isinstance(one, int | float) for one in value.values()
            )

        return self._take(key, _REQUIRED, fits, "an object of texts, numbers and ticks")

    def flag(self, key: str, default: bool = False) -> bool:
        return self._take(key, default, lambda value: isinstance(value, bool), "true or false")

    def number(
        self, key: str, default: Any = _REQUIRED, low: float = -1e15, high: float = 1e15
    ) -> float:
        def fits(value: Any) -> bool:
            return type(value) in (int, float) and low <= value <= high

        return self._take(key, default, fits, f"a number from {low:g} to {high:g}")

    def integer(
        self, key: str, default: Any = _REQUIRED, low: float = -1e15, high: float = 1e15
    ) -> int:
        def fits(value: Any) -> bool:
            return type(value) is int and math.ceil(low) <= value <= high

        return self._take(key, default, fits, f"a whole number from {low:g} to {high:g}")

    def _take(self, key: str, default: Any, fits: Callable[[Any], bool], wanted: str) -> Any:
        value = self.raw.get(key)
        if value is None and default is not _REQUIRED:
            return default
        if not fits(value):
            raise MindlarkError(f"'{key}' must be {wanted}.", _REMEDY)
        return value


Handler = Callable[[Body], Any]


def get(path: str, handler: Handler) -> Route:
    """`handler` runs in a worker thread, and returns a response or a value to send as JSON."""
    return _route(path, "GET", handler)


def post(path: str, handler: Handler) -> Route:
    return _route(path, "POST", handler)


def _route(path: str, method: str, handler: Handler) -> Route:
    async def endpoint(request: Request) -> Response:
        try:
            raw = await _read_object(request) if method == "POST" else dict(request.query_params)
            answer = await run_in_threadpool(handler, Body(raw))
        except MindlarkError as error:
            return _refusal(request, error)
        except OSError as error:
            cause = f"Cannot use {error.filename or 'a file'}: {error.strerror or error}."
            return _refusal(request, MindlarkError(cause, "Check its permissions and the disk."))
        return answer if isinstance(answer, Response) else _json(answer)

    return Route(path, endpoint, methods=[method])


def _refusal(request: Request, error: MindlarkError) -> Response:
    # Browsers log every 400 as a fault of the page, so our pages ask for a header instead.
    if "x-mindlark-page" in request.headers:
        return _json(error_json(error), headers={"x-mindlark-refused": "1"})
    return _json(error, status_code=400)


def _json(value: Any, **options: Any) -> Response:
    return Response(to_json(value), media_type="application/json", **options)


async def _read_object(request: Request) -> dict[str, Any]:
    content = b""
    async for part in request.stream():
        content += part
        if len(content) > _LARGEST_BODY_BYTES:
            raise MindlarkError("The request is too large.", _REMEDY)
    try:
        raw = json.loads(content or b"{}")
    except (ValueError, RecursionError):
        raw = None
    if not isinstance(raw, dict):
        raise MindlarkError("The request is not a JSON object.", _REMEDY)
    return raw


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and len(value) <= _LONGEST_TEXT and "\0" not in value
