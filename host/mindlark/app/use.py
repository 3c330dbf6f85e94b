"""Use: decode live, send the decisions to the outputs, and store a model on the recorder."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.workbench import Workbench
from mindlark.app.receivers import keep_target
from mindlark.app.web.api import Body, get, post
from mindlark.app.web.jobs import Progress
from mindlark.core import MindlarkError, on_failure
from mindlark.core.errors import sentences
from mindlark.decoding.model import Model
from mindlark.decoding.recorder_forms import board_model
from mindlark.decoding.switch import DEFAULT_SENSITIVITY, FALSE_BUDGETS_PER_MINUTE, with_sensitivity
from mindlark.embedded.deploy import as_deployed, deploy
from mindlark.live.model_choice import ModelChoice
from mindlark.outputs.opening import OUTPUTS, Outputs, open_outputs
from mindlark.tasks.descriptions import describe_task, ready_made_tasks


def routes(bench: Workbench) -> list[BaseRoute]:
    return [
        post("/api/use/start", lambda body: _start(bench, body)),
        post("/api/use/stop", lambda _: bench.decoding.stop()),
        get("/api/use/board", lambda body: _board_form(bench, body.text("model"))),
        post("/api/use/deploy", lambda body: _deploy(bench, body)),
        get("/api/use/ready-made", lambda _: _ready_made()),
        get("/api/use/budgets", lambda _: FALSE_BUDGETS_PER_MINUTE),
    ]


def _ready_made() -> list[dict[str, Any]]:
    """Those for the Use page."""
    return [
        {
            "name": name,
            "text": f"No calibration (the {name})",
            "about": task.ready_made.about,
            "sensitivity": DEFAULT_SENSITIVITY,
        }
        for name, task in ready_made_tasks().items()
        if task.ready_made and task.pages.use == "use"
    ]


def library_model(
    bench: Workbench,
    name: str,
    channels: Sequence[str] | None = None,
    frequencies: str | None = None,
) -> Model:
    """A model in the data folder, or a ready-made one for the open source."""
    is_ready_made = name in ready_made_tasks()
    choice = ModelChoice(
        name if is_ready_made else bench.data.existing("models", name), channels, frequencies
    )
    source = bench.feed.require_source() if is_ready_made else bench.feed.source
    return choice.for_inputs() if source is None else choice.for_source(source)[0]


def named_model(bench: Workbench, name: str) -> Model:
    """`library_model`, unless it runs only on its task's own page."""
    model = library_model(bench, name)
    task = describe_task(model.task)
    if task.pages.only_there:
        raise MindlarkError(f"{name} is a model for {task.subject}.", task.pages.only_there)
    return model


def _chosen_model(bench: Workbench, body: Body) -> Model:
    model, sensitivity = named_model(bench, body.text("model")), body.integer("sensitivity", None)
    return model if sensitivity is None else with_sensitivity(model, sensitivity)


@contextmanager
def asked_outputs(bench: Workbench, body: Body) -> Iterator[Outputs]:
    """Those that a request names, for starting a decoder. They are closed if that fails."""
    targets = {
        name: body.text(name, default="").strip() for name in OUTPUTS if OUTPUTS[name].in_app
    }
    outputs = open_outputs(**{name: text or None for name, text in targets.items()})
    with on_failure(outputs.close):
        yield outputs
    keep_target(bench, targets["osc"])


def _start(bench: Workbench, body: Body) -> None:
    model = _chosen_model(bench, body)
    with asked_outputs(bench, body) as outputs:
        notes = [note for output in outputs for note in output.notes(model)]
        bench.decoding.start(
            model, body.text("model"), on_stop=outputs.close, outputs=outputs, with_actions=True
        )
    if notes:
        bench.events.notice(sentences(notes))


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
