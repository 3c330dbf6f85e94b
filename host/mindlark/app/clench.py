"""Clench: the half-minute check, tuning, and the simulated person's jaw. Free use is use.py's."""

from functools import partial
from itertools import islice
from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.cued_session import CuedSession, CuedTrial, require_person
from mindlark.app.bench.workbench import Workbench
from mindlark.app.train import start_training
from mindlark.app.use import library_model
from mindlark.app.web.api import Body, get, post
from mindlark.core import MindlarkError
from mindlark.core.clock import host_time_s
from mindlark.tasks import clench
from mindlark.tasks.descriptions import CLENCH

# When each clench starts, and how long it lasts, in seconds.
_GESTURES = {
    "once": [(0.0, 0.45)],
    "twice": [(0.0, 0.45), (0.9, 0.45)],
    "long": [(0.0, 2.0)],
    "chew": [(0.9 * bite, 0.45) for bite in range(8)],
}


def routes(bench: Workbench) -> list[BaseRoute]:
    session = CuedSession(bench, "clench-check", clench.LEAD_IN_S)

    def start(_: Body) -> None:
        library_model(bench, CLENCH.name)  # which refuses a source that cannot show a muscle
        require_person(bench)
        trials = [
            CuedTrial(cue.label, cue.duration_s, clench.GAP_S, run=0, imagine=cue.label)
            for cue in islice(clench.clench_cues(), clench.CHECK_CUES)
        ]
        session.start(CLENCH.name, CLENCH.events, trials)

    def score(body: Body) -> dict[str, Any]:
        from mindlark.training.api import evaluate  # SciPy would slow the app's start

        path = bench.data.existing("recordings", body.text("recording"))
        return evaluate(path, task=CLENCH.name, pipeline="untuned").to_json()

    def simulate(body: Body) -> None:
        if (gesture := body.text("gesture")) not in _GESTURES:
            known = ", ".join(_GESTURES)
            raise MindlarkError(f"There is no gesture {gesture}.", f"Choose from: {known}.")
        now_s = host_time_s()
        for start_s, duration_s in _GESTURES[gesture]:
            bench.person.imagine(CLENCH.name, duration_s, now_s + start_s / bench.speed)

    return [
        post("/api/clench-check/start", start),
        *session.routes(),
        get("/api/clench-check/score", score),
        post(
            "/api/clench-tune/train",
            partial(start_training, bench, "clench-tune-train", CLENCH.name),
        ),
        post("/api/clench/simulate", simulate),
    ]
