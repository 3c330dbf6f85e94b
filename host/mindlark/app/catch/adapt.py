"""Catch's offer to adapt a network to the player, from the last round on the keys."""

from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from mindlark.app.bench.workbench import Workbench
from mindlark.app.library import models_with_classes
from mindlark.app.web.api import Body
from mindlark.app.web.jobs import Progress
from mindlark.core import MindlarkError
from mindlark.decoding.model_file import load_model, save_model
from mindlark.tasks.catch.game import HOLD_EVENTS
from mindlark.tasks.descriptions import IMAGERY
from mindlark.tasks.sides import SIDES, plain_names


def adaptation_offer(bench: Workbench) -> dict[str, Any]:
    """The networks that can steer, newest first, and the recording to adapt one from."""
    names = models_with_classes(bench, set(SIDES))
    paths = [bench.data.existing("models", name) for name in names]
    recording = _last_key_recording(bench)
    return {
        "networks": [path.name for path in paths if _is_network(path, path.stat().st_mtime_ns)],
        "recording": recording and recording.name,
    }


def start_adapting(bench: Workbench, body: Body) -> None:
    base = bench.data.existing("models", body.text("model"))
    recording = _last_key_recording(bench)
    if recording is None:
        raise MindlarkError("There is no round to adapt from.", "Play one with the keys first.")
    output = bench.data.new("models", "adapted")
    bench.jobs.start("adapt", partial(_adapt, base, recording, output))


def _last_key_recording(bench: Workbench) -> Path | None:
    """A round that was stopped early counts too: half a minute can be enough."""
    for path in bench.data.files("recordings"):
        if path.name.startswith("catch-") and path.name != bench.recording.name:
            return path
    return None


@lru_cache(maxsize=1024)
def _is_network(path: Path, _version: int) -> bool:
    model = load_model(path)
    return model.kind == "network" and model.task == IMAGERY.name


def _adapt(base: Path, recording: Path, output: Path, progress: Progress) -> dict[str, Any]:
    progress(f"Adapting {base.name} to {recording.name}")
    from mindlark.training.api import train  # SciPy would slow the app's start

    classes = load_model(base).classes
    spelt = dict(zip(plain_names(classes), classes, strict=True))
    events = {hold: spelt.get(side, side) for hold, side in HOLD_EVENTS.items()}
    model = train(recording, base=base, events=events)
    save_model(model, output)
    return {"model": output.name, "score": model.score, "unscored": model.settings.get("unscored")}
