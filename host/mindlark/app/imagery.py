"""Calibrate: cues for left, right and rest, recorded for training."""

import secrets

from starlette.routing import BaseRoute

from mindlark.app.bench.cued_session import CuedSession, CuedTrial
from mindlark.app.bench.workbench import Workbench
from mindlark.app.web.api import Body, get, post
from mindlark.tasks import imagery
from mindlark.tasks.descriptions import IMAGERY


def routes(bench: Workbench) -> list[BaseRoute]:
    session = CuedSession(bench, "calibration", imagery.LEAD_IN_S)

    def start(body: Body) -> None:
        count = body.integer("trials", default=imagery.CALIBRATION_TRIALS)
        plan = imagery.calibration_plan(count, secrets.randbits(32))
        trials = [
            CuedTrial(trial.side, trial.cue_s, trial.rest_s, trial.run, imagine=trial.side)
            for trial in imagery.with_rests(plan, secrets.randbits(32))
        ]
        session.start(IMAGERY.name, IMAGERY.events, trials)

    return [
        get("/api/calibration/settings", _settings),
        post("/api/calibration/start", start),
        *session.routes(),
    ]


def _settings(_: Body) -> dict[str, object]:
    return {
        "trials": imagery.CALIBRATION_TRIALS,
        "limits": imagery.CALIBRATION_LIMITS,
        "run_trials": imagery.RUN_TRIALS,
        "cue_s": imagery.CUE_S,
        "trial_s": imagery.CUE_S + sum(imagery.REST_S) / 2,
        "trials_per_rest": imagery.TRIALS_PER_REST,
        "quiet_s": imagery.QUIET_S,
    }
