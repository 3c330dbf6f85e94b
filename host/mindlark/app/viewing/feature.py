"""Viewing: record rests and series of the user's pictures, for `mindlark analyze`."""

import os
import random
from typing import Any

from starlette.responses import FileResponse
from starlette.routing import BaseRoute

from mindlark.app.bench.cued_session import CuedSession, CuedTrial
from mindlark.app.bench.workbench import Workbench
from mindlark.app.viewing.folder import PictureFolder
from mindlark.app.web.api import Body, get, post
from mindlark.core import Marker
from mindlark.core.systems import shell_command
from mindlark.tasks import viewing


class _ViewingSession(CuedSession):
    """Each picture is a trial, and each unbroken stretch of them gets its series' marker."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "viewing", viewing.LEAD_IN_S)
        self._onsets_s: dict[int, float] = {}  # by trial, for the stretch in progress

    def _shown(self, body: Body) -> None:
        super()._shown(body)
        with self._lock:
            if self._shown_s is not None and self._trials[self._done].shows:
                self._onsets_s[self._done] = self._shown_s

    def _enter(self, phase: str, reason: str | None = None) -> None:
        if phase != "running" or self._done == len(self._trials):
            self._mark_stretch()
        super()._enter(phase, reason)

    def resume(self) -> dict[str, int]:
        with self._lock:
            self._mark_stretch()  # another page may be taking over with no pause between
        return super().resume()

    def _finish(self) -> None:
        try:
            self._mark_stretch()
        finally:
            super()._finish()

    def _mark_stretch(self) -> None:
        onsets_s = [at_s for trial, at_s in self._onsets_s.items() if trial < self._done]
        self._onsets_s = {}
        if onsets_s and self._bench.recording.name == self._recording:
            last = self._trials[self._done - 1]
            duration_s = onsets_s[-1] - onsets_s[0] + last.cue_s
            series = str(last.shows).partition("/")[0]
            self._bench.feed.mark(Marker(onsets_s[0], series, duration_s))


def routes(bench: Workbench) -> list[BaseRoute]:
    session = _ViewingSession(bench)
    folder = PictureFolder(bench.data.root)

    def describe(_: Body) -> dict[str, Any]:
        folder.make()
        plan = folder.plan()
        unused = [name for name in folder.series() if name not in plan.order]
        return {
            "blocks": [_describe_block(folder, plan, name) for name in plan.order],
            "unused": unused,
            "why_unused": [folder.why_unused(name) for name in unused],
            "picture_s": plan.picture_s,
            "shuffle": plan.shuffle,
        }

    def places(_: Body) -> dict[str, Any]:
        return {"folder": folder.path, "has_plan": os.path.lexists(folder.plan_path)}

    def start(_: Body) -> None:
        plan = folder.plan()
        session.start("viewing", {name: name for name in plan.order}, _trials(folder, plan))

    def picture(body: Body) -> FileResponse:
        series, _, name = body.text("path").partition("/")
        path, media_type = folder.picture(series, name)
        return FileResponse(path, media_type=media_type)

    def command(body: Body) -> str:
        path = bench.data.existing("recordings", body.text("recording"))
        report = bench.data.root / "reports" / path.stem
        words = ["mindlark", "analyze", str(path), "-o", str(report)]
        return shell_command(words)

    return [
        get("/api/viewing/places", places),
        get("/api/viewing/plan", describe),
        post("/api/viewing/create-plan", lambda _: folder.create_plan()),
        get("/api/viewing/picture", picture),
        get("/api/viewing/command", command),
        post("/api/viewing/start", start),
        *session.routes(),
    ]


def _describe_block(folder: PictureFolder, plan: viewing.Plan, name: str) -> dict[str, Any]:
    if name in viewing.RESTS:
        return {"name": name, "duration_s": plan.rest_s}
    pictures, others = folder.pictures(name)
    return {
        "name": name,
        "duration_s": plan.pictures_per_series * plan.picture_s,
        "shown": plan.pictures_per_series,
        "pictures": len(pictures),
        "paths": [f"{name}/{picture}" for picture in pictures],
        "left_out": others,
    }


def _trials(folder: PictureFolder, plan: viewing.Plan) -> list[CuedTrial]:
    """Each block is a run of its own, so a break follows it."""
    trials = []
    for run, block in enumerate(plan.order):
        if block in viewing.RESTS:
            trials.append(CuedTrial(block, plan.rest_s, 0, run))
            continue
        trials += [
            CuedTrial(f"picture/{name}", plan.picture_s, 0, run, shows=f"{block}/{name}")
            for name in viewing.series_pictures(plan, folder.pictures(block)[0], random.Random())
        ]
    return trials
