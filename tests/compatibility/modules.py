"""Every public function, class and method of each module, with its parameters.

`python -m tests.compatibility.modules` adds today's to the listing, at a release.
"""

import importlib
import inspect
import pkgutil
from functools import reduce
from pathlib import Path

import mindlark

LISTING = Path(__file__).with_name("modules.txt")


def parameters(value):
    """In order. `name=` may be left out, and `*name` is given only by keyword."""
    try:
        found = inspect.signature(value).parameters.values()
    except ValueError:  # an exception class with no constructor of its own
        return []
    return [
        f"{'*' * (p.kind == p.KEYWORD_ONLY)}{p.name}{'=' * (p.default is not p.empty)}"
        for p in found
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]


def fault(module, name, *promised):
    """What a program that calls `name` as promised would trip over, if anything."""
    try:
        value = reduce(getattr, name.split("."), importlib.import_module(module))
    except (ImportError, AttributeError):
        return f"{module}.{name} is gone"
    found = parameters(value) if callable(value) else []
    bare = [item.strip("*=") for item in found]
    for position, item in enumerate(promised):
        word = item.strip("*=")
        if word not in bare or (item[0] != "*" and found[position:][0].rstrip("=") != word):
            return f"{module}.{name} has lost or moved {word}"
    required = {item.strip("*") for item in found if not item.endswith("=")}
    if new := required - {item.strip("*") for item in promised}:
        return f"{module}.{name} now requires {min(new)}"
    return None


def listed():
    return [line.split() for line in LISTING.read_text().splitlines()]


def current():
    for info in pkgutil.walk_packages(mindlark.__path__, "mindlark."):
        if info.name.endswith("__main__"):
            continue
        yield [info.name, "__name__"]
        for name, value in vars(importlib.import_module(info.name)).items():
            is_own = getattr(value, "__module__", None) == info.name
            if name.startswith("_") or not (is_own and callable(value)):
                continue
            yield [info.name, name, *parameters(value)]
            for member in vars(value) if inspect.isclass(value) else ():
                if not member.startswith("_") and inspect.isroutine(getattr(value, member)):
                    method = getattr(value, member)
                    own = parameters(method) if callable(method) else []
                    yield [info.name, f"{name}.{member}", *own]


if __name__ == "__main__":
    lines = {tuple(line[:2]): line for line in (*listed(), *current())}
    LISTING.write_text("".join(" ".join(lines[key]) + "\n" for key in sorted(lines)))
