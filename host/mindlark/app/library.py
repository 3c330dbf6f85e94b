"""Library: the recordings, models and rounds of Catch in the data folder."""

import hashlib
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.source_choice import is_simulated
from mindlark.app.bench.workbench import Workbench
from mindlark.app.web.api import Body, get
from mindlark.core import MindlarkError, Recording
from mindlark.decoding.model_file import load_model
from mindlark.decoding.switch import command_names, has_switch, sensitivity_of
from mindlark.formats import read_recording
from mindlark.live.model_choice import model_notes
from mindlark.tasks.catch.rounds import Round, load_rounds
from mindlark.tasks.descriptions import describe_task
from mindlark.tasks.sides import plain_names

_Describe = Callable[..., dict[str, Any]]
_MARKERS_LISTED = 8


def models_with_classes(bench: Workbench, classes: set[str]) -> list[str]:
    """Names, newest first, less those that run only on their task's own page."""
    models = _listed(bench, "models", _describe_model)
    return [
        model["name"]
        for model in models
        if "classes" in model
        and classes <= set(plain_names(model["classes"]))
        and not model["pages"].only_there
    ]


def model_id(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def library_rounds(bench: Workbench) -> tuple[list[Round], list[str]]:
    """As `load_rounds`, with each model under the name that it has now, or had last."""
    rounds, unreadable = load_rounds(bench.data.folder("rounds"))
    names = {played.model_id: played.model for played in rounds if played.model_id}
    for path in bench.data.files("models") if names else ():
        with suppress(OSError):
            names[model_id(path)] = path.name
    named = [replace(one, model=names.get(one.model_id or "", one.model)) for one in rounds]
    return named, unreadable


def routes(bench: Workbench) -> list[BaseRoute]:
    def recordings(_: Body) -> list[dict[str, Any]]:
        return _listed(bench, "recordings", _describe_recording)

    def models(_: Body) -> list[dict[str, Any]]:
        return _listed(bench, "models", _describe_model)

    return [
        get("/api/library/folder", lambda _: {"path": bench.data.root}),
        get("/api/library/recordings", recordings),
        get("/api/library/models", models),
        get("/api/library/rounds", lambda _: [one.report() for one in library_rounds(bench)[0]]),
    ]


def _listed(bench: Workbench, kind: str, describe: _Describe) -> list[dict[str, Any]]:
    entries = []
    for path in bench.data.files(kind):
        try:
            status = path.stat()
        except OSError:  # removed since the folder was listed
            continue
        entry = {"name": path.name, "modified_s": status.st_mtime}
        try:
            options = bench.data.choices.file_options(path.name) if kind == "recordings" else {}
            entry |= _described(describe, path, status.st_mtime_ns, status.st_size, **options)
        except MindlarkError as error:
            entry["error"] = str(error)
        entries.append(entry)
    return entries


@lru_cache(maxsize=4096)
def _described(describe: _Describe, path: Path, *_version: int, **options: Any) -> dict[str, Any]:
    """One file that cannot be read must not hide the others."""
    try:
        return describe(path, **options)
    except MindlarkError as error:
        return {"error": str(error).replace(str(path), path.name)}


def _describe_recording(path: Path, **options: Any) -> dict[str, Any]:
    recording = read_recording(path, **options)
    task = describe_task(recording.task)
    labels = [marker.label for marker in recording.markers]
    return {
        "duration_s": recording.duration_s,
        "channels": recording.eeg.info.channels,
        "sensors": _sensors(recording),
        "task": recording.task,
        "simulated": is_simulated(recording.infos),
        "notes": [note.replace(str(path), path.name) for note in recording.notes],
        "pages": task.pages if task.training or not task.name else None,
        "trials": Counter(recording.events[label] for label in labels if label in recording.events),
        "markers": dict(Counter(labels).most_common(_MARKERS_LISTED)),
    }


def _sensors(recording: Recording) -> list[str]:
    """Those that training could use. Other files can be huge, so their samples are not read."""
    if not describe_task(recording.task).any_sensor:
        return sorted({info.kind for info in recording.infos} - {"other"})
    from mindlark.training.options import TrainingOptions
    from mindlark.training.states.sensors import choose_parts

    try:
        parts, _ = choose_parts([recording], TrainingOptions())
    except MindlarkError:
        return []
    return [part.sensor for part in parts]


def _describe_model(path: Path) -> dict[str, Any]:
    model = load_model(path)
    task, names = describe_task(model.task), model.classes
    return {
        "task": model.task,
        "pages": task.pages,
        "summary": task.pages.summary.format(classes=", ".join(names), either=" or ".join(names)),
        "any_sensor": task.any_sensor,
        "classes": model.classes,
        "commands": command_names(model),
        "channels": model.channels,
        "sensors": sorted({part["sensor"] for part in model.settings.get("parts", ())} or {"eeg"}),
        "score": model.score,
        "sensitivity": sensitivity_of(model) if has_switch(model) else None,
        "notes": model_notes(model),
    }
