"""Routes that any page may need: the clock, choices, markers, recording, the simulated person."""

from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.workbench import Workbench
from mindlark.app.web.api import Body, get, post
from mindlark.core import Marker
from mindlark.core.clock import host_time_s
from mindlark.tasks.ssvep import LIMITS_HZ

_LONGEST_MARKER_S = 3600.0
_OLDEST_MARKER_S = 600.0


def routes(bench: Workbench) -> list[BaseRoute]:
    def mark(body: Body) -> dict[str, Any]:
        now_s = host_time_s()
        label = body.text("label")
        at_s = body.number("at_s", now_s, low=now_s - _OLDEST_MARKER_S, high=now_s + 1)
        duration_s = body.number("duration_s", 0.0, low=0, high=_LONGEST_MARKER_S)
        if "imagine" in body.raw:
            bench.person.imagine(body.text("imagine", None), duration_s or None, at_s)
        marker = Marker(bench.feed.timeline_s(at_s), label, duration_s)
        bench.feed.mark(marker)
        return {"time_s": marker.time_s}

    def imagine(body: Body) -> None:
        look_hz = body.number("look_hz", None, *LIMITS_HZ)
        bench.person.imagine(body.text("hand", None), look_hz=look_hz)

    def choose(body: Body) -> None:
        take = body.texts if isinstance(body.raw.get("value"), list) else body.text
        try:
            bench.data.choices.set(body.text("key"), take("value"))
        finally:  # it holds for now, even if it could not be saved
            bench.events.keep("choices", bench.data.choices.all)

    bench.events.keep("choices", bench.data.choices.all)
    if trouble := bench.data.choices.trouble:
        bench.events.notice(trouble)
    return [
        post("/api/choices", choose),
        post("/api/jobs/dismiss", lambda body: bench.jobs.dismiss(body.text("name"))),
        get("/api/clock", lambda _: host_time_s()),
        post("/api/mark", mark),
        post("/api/imagine", imagine),
        post("/api/recording/start", lambda _: bench.recording.start("recording")),
        post("/api/recording/stop", lambda _: bench.recording.stop()),
    ]
