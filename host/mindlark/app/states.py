"""Directions: record blocks of arrows and train on chosen sensors. Live decoding is in use.py."""

import secrets
from dataclasses import asdict
from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.cued_session import CuedSession, CuedTrial
from mindlark.app.bench.workbench import Workbench
from mindlark.app.train import start_training
from mindlark.app.web.api import Body, get, post
from mindlark.core import MindlarkError
from mindlark.tasks import states
from mindlark.tasks.descriptions import STATES

_DEFAULTS = asdict(states.Timing())


def routes(bench: Workbench) -> list[BaseRoute]:
    session = CuedSession(bench, "directions", states.LEAD_IN_S)

    def start(body: Body) -> None:
        session.start(STATES.name, STATES.events, _blocks(body), stem="directions")

    def train(body: Body) -> None:
        sensors = body.texts("sensors")
        if not sensors:
            raise MindlarkError("No sensor is chosen.", "Tick one or more.")
        options = {
            "sensors": sensors,
            "emg": body.texts("emg") or None,
            "classifier": body.text("classifier", default="") or None,
        }
        start_training(bench, "directions-train", STATES.name, body, **options)

    return [
        get("/api/directions/settings", _settings),
        get("/api/directions/classifiers", _classifiers),
        post("/api/directions/start", start),
        *session.routes(),
        post("/api/directions/train", train),
    ]


def _blocks(body: Body) -> list[CuedTrial]:
    timing = states.Timing(**{key: body.number(key, usual) for key, usual in _DEFAULTS.items()})
    rounds = body.integer("rounds", default=states.ROUNDS)
    cues = states.directions_schedule(rounds, timing, secrets.randbits(32))
    return [
        CuedTrial(
            cue.label,
            cue.duration_s,
            timing.transition_s,
            run=number // len(states.EVENTS),
            imagine=cue.label,
        )
        for number, cue in enumerate(cues)
    ]


def _settings(_: Body) -> dict[str, Any]:
    return {
        "defaults": {"rounds": states.ROUNDS, **_DEFAULTS},
        "limits": states.LIMITS,
        "arrows": states.ARROWS,
        "scored_rounds": states.FEWEST_SCORED_ROUNDS,
    }


def _classifiers(_: Body) -> list[str]:
    from mindlark.training.classifiers.table import CLASSIFIERS  # scikit-learn is slow to import

    return list(CLASSIFIERS)
