"""Use: decode live, send the decisions on as OSC, and store a model on the recorder."""

from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.workbench import Workbench
from mindlark.app.receivers import keep_target
from mindlark.app.web.api import Body, get, post
from mindlark.app.web.jobs import Progress
from mindlark.core import MindlarkError, on_failure
from mindlark.decoding.imagery.priors import leave_out, prior_for_source
from mindlark.decoding.model import Model
from mindlark.decoding.model_file import load_model
from mindlark.decoding.recorder_forms import board_model
from mindlark.decoding.switch import FALSE_BUDGETS_PER_MINUTE, with_sensitivity
from mindlark.embedded.deploy import as_deployed, deploy
from mindlark.outputs.osc import OscOutput, parse_address
from mindlark.tasks.descriptions import describe_task

PRIOR = "prior"


def routes(bench: Workbench) -> list[BaseRoute]:
    return [
        post("/api/use/start", lambda body: _start(bench, body)),
        post("/api/use/stop", lambda _: bench.decoding.stop()),
        get("/api/use/board", lambda body: _board_form(bench, body.text("model"))),
        post("/api/use/deploy", lambda body: _deploy(bench, body)),
        get("/api/use/budgets", lambda _: FALSE_BUDGETS_PER_MINUTE),
    ]


def named_model(bench: Workbench, name: str) -> Model:
    """A model in the data folder, or for "prior" the one that fits the open source."""
    if name != PRIOR:
        model = load_model(bench.data.existing("models", name))
        if describe_task(model.task).per_stimulus:
            raise MindlarkError(f"{name} is a model for the card game.", "Play it under Tasks.")
        if describe_task(model.task).has_lights:
            raise MindlarkError(
                f"{name} is a model for flickering lights.", "Use it on the Look page."
            )
        return model
    source = bench.feed.require_source()
    prior = prior_for_source(source.streams[source.eeg_stream], source.name)
    return prior if source.recording is None else leave_out(prior, [source.recording])


def _chosen_model(bench: Workbench, body: Body) -> Model:
    model, sensitivity = named_model(bench, body.text("model")), body.integer("sensitivity", None)
    return model if sensitivity is None else with_sensitivity(model, sensitivity)


def open_osc(target: str) -> OscOutput | None:
    return OscOutput(*parse_address(target)) if target else None


def _start(bench: Workbench, body: Body) -> None:
    name, target = body.text("model"), body.text("osc", default="").strip()
    model = _chosen_model(bench, body)
    osc = open_osc(target)
    close = osc.close if osc else lambda: None
    with on_failure(close):
        bench.decoding.start(model, name, on_stop=close, osc=osc)
    keep_target(bench, target)


def _board_form(bench: Workbench, name: str) -> dict[str, Any]:
    try:
        return {"score": board_model(named_model(bench, name)).score}
    except MindlarkError as error:
        return {"refusal": f"{error.cause} {error.remedy}"}


def _deploy(bench: Workbench, body: Body) -> None:
    start_deploying(bench, _chosen_model(bench, body), body.text("model"))


def start_deploying(bench: Workbench, model: Model, name: str) -> None:
    source = bench.feed.require_source()
    if not bench.events.kept("source")["recorder"]:
        raise MindlarkError(
            f"{source.name} is not a Mindlark recorder.", "Connect one, then deploy."
        )
    board = board_model(model)
    wiring = source.streams[source.eeg_stream].channels

    def work(progress: Progress) -> dict[str, Any]:
        progress("Storing the model and reading it back")
        with bench.released() as source_text:
            stored, notes = as_deployed(board, deploy(board, source_text, channels=wiring))
        return {"model": name, "score": stored.score, "notes": notes}

    bench.jobs.start("deploy", work)
