"""The `mindlark` command."""

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from mindlark import __version__
from mindlark.cli import flash, virtual_receiver, virtual_recorder
from mindlark.cli.common import escape_unprintable, say, warn
from mindlark.core import MindlarkError

# Each is a function in the module of the same name. The help lists them in this order.
_COMMANDS = (
    *("demo", "app", "info", "convert", "train", "evaluate", "compare", "analyze", "study"),
    *("run", "actions", "prior", "export", "ports", "record", "check", "selftest", "deploy"),
)

app = typer.Typer(
    help="An open EEG brain-computer-interface kit. Start with `mindlark demo`.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
virtual = typer.Typer(help="Run the real firmware without a board.", no_args_is_help=True)

for _name in _COMMANDS:
    app.command()(getattr(import_module(f"mindlark.cli.{_name}"), _name))
app.add_typer(flash.flash, name="flash")
app.add_typer(virtual, name="virtual")
virtual.command()(virtual_receiver.receiver)
virtual.command()(virtual_recorder.recorder)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"mindlark {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # The matrices are tiny: more BLAS threads only add latency. Set before NumPy loads.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    escape_unprintable()
    try:
        app(prog_name="mindlark")
    except MindlarkError as error:
        warn(f"Error: {error.cause}\n{error.remedy}")
        sys.exit(1)
