"""Running the programs that write to a board."""

import os
import subprocess
from collections.abc import Callable, Sequence
from importlib.util import find_spec

from mindlark.core import MindlarkError
from mindlark.core.extras import missing_extra
from mindlark.traces.tap import trace

Progress = Callable[[str], None]

_SHOWN_LINES = 6
_INTEL_ONLY = "bad cpu type in executable"  # macOS's words for EBADARCH
_ROSETTA = (
    "It is built for Intel Macs, and the board is not at fault. Install Rosetta with "
    "`softwareupdate --install-rosetta`, and run this again."
)


def silent(step: str) -> None:
    """Progress that goes nowhere."""


def require_modules(*modules: str) -> None:
    for module in modules:
        if find_spec(module) is None:
            raise missing_extra(module, "flash", "Flashing")


def run_tool(
    name: str, command: Sequence[str], remedy: str, timeout_s: float, *, quote: bool = True
) -> str:
    """The tool's output. A failure quotes its last lines, unless they may hold a secret."""
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, "NO_COLOR": "1", "PYTHONIOENCODING": "utf-8"},
            timeout=timeout_s,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise MindlarkError(f"{name} did not finish in {timeout_s:g} s.", remedy) from None
    except OSError as error:
        remedy = _ROSETTA if _INTEL_ONLY in str(error).casefold() else "Reinstall it."
        raise MindlarkError(f"Cannot start {name}: {error.strerror}.", remedy) from None
    output = done.stdout.decode(errors="replace")
    trace(name, "note", output if quote else f"exit code {done.returncode}")
    if done.returncode != 0:
        remedy = _ROSETTA if _INTEL_ONLY in output.casefold() else remedy
        last = [f"\n  {line}" for line in output.splitlines() if line.strip()][-_SHOWN_LINES:]
        raise MindlarkError(f"{name} failed{':' + ''.join(last) if quote else '.'}", remedy)
    return output
