"""The public surface, one name a line. `python -m tests.compatibility.surface` adds the new."""

import dataclasses
import inspect
import tempfile
from contextlib import closing
from pathlib import Path

import typer

import mindlark
from mindlark.app.bench.workbench import Workbench
from mindlark.app.features import FEATURES
from mindlark.app.web.data_folder import DataFolder
from mindlark.app.web.event_socket import event_socket
from mindlark.cli.main import app
from mindlark.training.options import TrainingOptions

LISTING = Path(__file__).with_name("surface.txt")


def call_lines(name, function):
    """A line for each way to pass a parameter, and one more if it may be left out."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        words = [] if parameter.kind == parameter.KEYWORD_ONLY else [f"at-{position}"]
        if parameter.default is not parameter.empty:
            words.append("optional")
        yield f"python {name}({parameter.name})", words


def python_lines():
    for name in mindlark.__all__:
        value = getattr(mindlark, name)
        yield f"python {name}", []
        yield from call_lines(name, value)
        if not inspect.isclass(value):
            continue
        members = set(inspect.get_annotations(value))
        for base in value.__mro__:
            if base.__module__.startswith("mindlark"):
                members |= set(vars(base))
        for member in (member for member in members if not member.startswith("_")):
            yield f"python {name}.{member}", []
            if inspect.isfunction(method := getattr(value, member, None)):
                yield from call_lines(f"{name}.{member}", method)
    for option in dataclasses.fields(TrainingOptions):
        yield f"python train({option.name})", ["optional"]


def command_lines(command, name="mindlark"):
    yield f"command {name}", []
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for parameter in command.params:
        words = [] if parameter.required else ["optional"]
        if parameter in arguments:
            yield f"command {name} ARGUMENT{arguments.index(parameter) + 1}", words
        else:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"command {name} {flag}", words
    for word, inner in getattr(command, "commands", {}).items():
        yield from command_lines(inner, f"{name} {word}")


def route_lines():
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Workbench(DataFolder(Path(folder)))) as bench,
    ):
        yield f"route WEBSOCKET {event_socket(bench.events).path}", []
        for feature in FEATURES:
            for route in feature.routes(bench):
                for method in route.methods - {"HEAD"}:
                    yield f"route {method} {route.path}", []


def current():
    """Each public name, with the promises made about it."""
    lines = (*python_lines(), *command_lines(typer.main.get_command(app)), *route_lines())
    return {name: set(words) for name, words in lines}


def listed():
    lines = (line.partition(": ") for line in LISTING.read_text().splitlines())
    return {name: set(words.split()) for name, _, words in lines}


def broken(promised, found):
    """What a program written against `promised` would trip over."""
    faults = [f"{name} is gone" for name in promised.keys() - found.keys()]
    for name, words in found.items():
        if name in promised:
            faults += [f"{name} is no longer {word}" for word in promised[name] - words]
        elif "optional" not in words and _owner(name) in promised:
            faults.append(f"{name} is new and required")
    return sorted(faults)


def _owner(name):
    """The function or command that takes this parameter, if it is one."""
    if name.endswith(")"):
        return name.partition("(")[0]
    command, _, last = name.rpartition(" ")
    return command if last.startswith(("-", "ARGUMENT")) else None


def extend():
    promised, found = listed(), current()
    if faults := broken(promised, found):
        raise SystemExit("\n".join(faults))
    lines = (f"{name}: {' '.join(sorted(words))}".rstrip(": ") for name, words in found.items())
    LISTING.write_text("\n".join(sorted(lines)) + "\n")


if __name__ == "__main__":
    extend()
