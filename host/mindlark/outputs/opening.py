"""From the text of a flag, such as --osc, to open outputs: for `run`, the app and the API."""

import os
from contextlib import ExitStack
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from mindlark.core import Closing, MindlarkError, on_failure

if TYPE_CHECKING:
    from mindlark.outputs.base import Output


@dataclass(frozen=True)
class OutputKind:
    """`opener` is "module:name" of a function from a target's text to an `Output`.

    It runs before the source is opened, so that a mistake in the text is told at once.
    """

    opener: str
    metavar: str
    help: str
    in_app: bool = False  # whether a page may give the target


# Each name is a flag of `run`, a keyword of `open_outputs` and a key of the app's requests.
OUTPUTS = {
    "osc": OutputKind(
        "mindlark.outputs.osc:open_target",
        "NAME|HOST:PORT",
        "Send decisions to a receiver.",
        in_app=True,
    ),
    "lsl": OutputKind(
        "mindlark.outputs.lsl:LslTarget", "NAME", "Also send everything as LSL streams."
    ),
    "actions": OutputKind(
        "mindlark.actions.output:Actions",
        "FILE",
        "Press keys and switch things, as this file says.",
    ),
}


class Outputs(list["Output"], Closing):
    """A list that closes each output in it once, even if another fails to close."""

    def close(self) -> None:
        with ExitStack() as closing:
            while self:
                closing.callback(self.pop().close)


def open_outputs(**targets: Any) -> Outputs:
    """Outputs for `decode`, named as the flags of `run` are: `osc="host:9000"`, `lsl="Mindlark"`.

    A target of None is left out. Use the result in a `with` block.
    """
    outputs = Outputs()
    with on_failure(outputs.close):
        for name, target in targets.items():
            if name not in OUTPUTS:
                known = ", ".join(OUTPUTS)
                raise MindlarkError(
                    f"open_outputs knows no output '{name}'.", f"Choose from: {known}."
                )
            if isinstance(target, str | os.PathLike):
                outputs.append(resolve_name(OUTPUTS[name].opener)(os.fspath(target)))
            elif target is not None:
                raise MindlarkError(
                    f"open_outputs needs `{name}` to be text.",
                    f"Write it as {OUTPUTS[name].metavar}.",
                )
    return outputs
