"""Train: fit a model on chosen recordings, save it, and report how good it is."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.source_choice import is_simulated
from mindlark.app.bench.workbench import Workbench
from mindlark.app.head import head_positions
from mindlark.app.web.api import Body, get, post
from mindlark.app.web.jobs import Progress
from mindlark.core import MindlarkError, Recording
from mindlark.decoding.model_file import load_model, save_model
from mindlark.formats import read_recording
from mindlark.tasks.descriptions import describe_task


def routes(bench: Workbench) -> list[BaseRoute]:
    def report(body: Body) -> dict[str, Any]:
        return _report(bench.data.existing("models", body.text("model")))

    def lacking(body: Body) -> str | None:
        from mindlark.training.api import why_not_trainable

        error = why_not_trainable([bench.data.read(name) for name in body.texts("recordings")])
        return str(error) if error else None

    return [
        post("/api/train/lacking", lacking),
        post("/api/train/start", partial(start_training, bench, "train", None)),
        get("/api/train/report", report),
    ]


def start_training(
    bench: Workbench, job: str, task: str | None, body: Body, **options: Any
) -> None:
    """With no `task`, the recordings say which it is. `options` go to `mindlark.train`."""
    names = body.texts("recordings")
    if not names:
        raise MindlarkError("No recording is chosen.", "Tick one or more.")
    bench.recording.refuse_if_among(names)
    paths = [bench.data.existing("recordings", name) for name in names]
    output = bench.data.new("models", body.text("name", default="").strip() or "model")
    events = body.text("events", default="").strip() or None
    for key in ("rest", "channels"):
        if text := body.text(key, default="").strip():
            options[key] = text
    options |= {"events": events, "task": task, "read": lambda path: bench.data.read(path.name)}
    bench.jobs.start(job, partial(train_and_save, paths, output, **options))


def train_and_save(
    paths: Sequence[Path],
    output: Path,
    progress: Progress,
    read: Callable[[Path], Recording] = read_recording,
    **options: Any,
) -> dict[str, str]:
    """The work of a training job, for any task. `options` are those of `mindlark.train`."""
    recordings = []
    for number, path in enumerate(paths):
        progress(f"Reading {path.name}", number / len(paths))
        recordings.append(read(path))
    progress("Scoring on held-out data, then fitting on all of them")
    from mindlark.training.api import train  # SciPy would slow the app's start

    model = train(recordings, **options)
    if model.score and any(is_simulated(recording.infos) for recording in recordings):
        model = replace(model, score={**model.score, "simulated": True})
    save_model(model, output)
    return {"model": output.name}


def _report(path: Path) -> dict[str, Any]:
    from mindlark.training.imagery.patterns import spatial_patterns

    model = load_model(path)
    return {
        "model": path.name,
        "task": model.task,
        "pages": describe_task(model.task).pages,
        "score": model.score,
        "patterns": spatial_patterns(model),
        "from_prior": bool(model.settings.get("prior")),
        "channels": model.channels,
        "positions": head_positions(model.channels),
    }
