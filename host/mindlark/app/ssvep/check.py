"""The one-minute check: cues to look at each light, recorded, scored and used for tuning."""

import secrets
from collections.abc import Sequence
from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.cued_session import CuedSession, CuedTrial, require_person
from mindlark.app.bench.workbench import Workbench
from mindlark.app.ssvep.choice import chosen_model, require_agreement
from mindlark.app.train import start_training
from mindlark.app.web.api import Body, get, post
from mindlark.core import Marker, Recording
from mindlark.core.channels import is_auxiliary
from mindlark.decoding.ssvep.model import UNTUNED, model_lights
from mindlark.tasks import ssvep
from mindlark.tasks.descriptions import SSVEP

_WORN = "electrode/"  # marks an auxiliary input that has an electrode on it


def routes(bench: Workbench) -> list[BaseRoute]:
    session = CuedSession(bench, "check", ssvep.LEAD_IN_S, before_resuming=require_agreement)

    def start(body: Body) -> None:
        require_agreement(body)
        model = chosen_model(bench, body)
        require_person(bench)
        lights = model_lights(model)
        events = ssvep.light_events(lights)
        looks = max(ssvep.CHECK_TRIALS, len(lights))
        trials = [
            CuedTrial(
                cue.label,
                cue.duration_s,
                ssvep.GAP_S,
                run=0,
                shows=events.get(cue.label),
                look_hz=lights[events[cue.label]] if cue.label in events else None,
            )
            for cue in ssvep.looking_schedule(lights, looks, secrets.randbits(32))
        ]
        session.start(SSVEP.name, events, trials, stem="look", lights=list(lights.items()))
        for name in filter(is_auxiliary, model.channels):
            bench.feed.mark(Marker(bench.feed.next_sample_s, _WORN + name))

    def score(body: Body) -> dict[str, Any]:
        from mindlark.training.api import evaluate  # SciPy would slow the app's start

        checks = [bench.data.read(body.text("recording"))]
        channels = _worn_channels(checks)
        return evaluate(checks, task=SSVEP.name, channels=channels, pipeline=UNTUNED).to_json()

    def tune(body: Body) -> None:
        checks = [bench.data.read(name) for name in body.texts("recordings")]
        start_training(bench, "tune-train", SSVEP.name, body, channels=_worn_channels(checks))

    return [
        post("/api/check/start", start),
        *session.routes(),
        get("/api/check/score", score),
        post("/api/tune/train", tune),
    ]


def _worn_channels(recordings: Sequence[Recording]) -> list[str] | None:
    """The EEG and the auxiliary electrode that every check used. None if there was no such one."""
    labels = [{marker.label for marker in recording.markers} for recording in recordings]
    shared = set.intersection(*labels) if labels else set()
    worn = [label.removeprefix(_WORN) for label in shared if label.startswith(_WORN)]
    return list(dict.fromkeys([*recordings[0].eeg.info.channels, *worn])) if worn else None
