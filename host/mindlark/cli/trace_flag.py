"""--trace, for every command that talks to a board."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from mindlark.cli.common import warn

TraceFlag = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Save the bytes to and from the boards, with their times. --source plays them back.",
    ),
]


def traceable(command: Callable[..., None]) -> Callable[..., None]:
    """`command` with the flag added."""

    @wraps(command)
    def traced(*arguments: Any, trace: Path | None = None, **flags: Any) -> None:
        if trace is None:
            return command(*arguments, **flags)
        from mindlark.traces.tap import tracing

        with tracing(trace, command.__name__) as saved:
            try:
                return command(*arguments, **flags)
            finally:
                if saved.failure:
                    warn(f"Note: the trace {trace} ends early: {saved.failure}.")
                elif saved.events:
                    warn(f"The trace is in {trace}.")
                else:
                    warn("Note: there is no trace, since Mindlark itself spoke to no board.")

    own = inspect.signature(command)
    flag = inspect.Parameter(
        "trace", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=TraceFlag
    )
    vars(traced)["__signature__"] = own.replace(parameters=[*own.parameters.values(), flag])
    traced.__annotations__ = {**command.__annotations__, "trace": TraceFlag}
    return traced
