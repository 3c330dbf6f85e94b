"""Running the decoding loop in a terminal or a service, and letting go however it ends."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from mindlark.cli.common import print_json, say, warn_all
from mindlark.cli.live_line import actions_text, decision_text, live_line
from mindlark.core import MindlarkError
from mindlark.decoding.decision import Decision
from mindlark.live.loop import DecodingLoop, decision_json
from mindlark.outputs.base import Output
from mindlark.sources.base import Source

_Show = Callable[[Decision | None], None]


def follow(loop: DecodingLoop, source: Source, outputs: Sequence[Output], show: _Show) -> bool:
    """Decode to the end, and say whether there was any decision."""
    has_decided = False
    try:
        with _deferred_ctrl_z() as is_suspending:
            while not loop.is_over and (arrived := source.read()) is not None:
                tell_news([source, *outputs])
                for decision in loop.feed(arrived):
                    has_decided = True
                    warn_all(filter(None, [decision.note]))
                    if loop.is_news:
                        show(decision)
                if is_suspending.is_set():
                    show(loop.let_go("lost"))
                    _suspend(is_suspending, outputs)
    except BaseException:
        with suppress(OSError, MindlarkError):  # standard output may be what failed
            show(loop.let_go("ended"))
        raise
    # Without actions, a file that plays to its end gives a line for each decision and no more.
    was_commanding = loop.last and loop.last.command
    closing, added = loop.let_go("ended"), [output.to_json() for output in outputs]
    if any(one and (was_commanding or any(one.values())) for one in added):
        show(closing)
    return has_decided


@contextmanager
def printer(outputs: Sequence[Output], as_json: bool) -> Iterator[_Show]:
    def show(decision: Decision | None) -> None:
        if decision is None:
            return
        whole = decision_json(decision, outputs)
        if as_json:
            print_json(whole)
            return
        fired = (
            whole.get("actions") and f"{decision.time_s:8.1f} s  {actions_text(whole['actions'])}"
        )
        if line.console.is_terminal:
            line.update(decision_text(decision))
            if fired:
                line.console.print(fired)
        else:
            say(decision_text(decision).plain + (f"\n{fired}" if fired else ""))

    with live_line(quiet=as_json) as line:
        yield show


@contextmanager
def _deferred_ctrl_z() -> Iterator[threading.Event]:
    """A process that is stopped can release nothing, so Ctrl-Z only sets this event at first."""
    asked = threading.Event()
    with ExitStack() as restoring:
        if sys.platform != "win32" and threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGTSTP, lambda *_: asked.set())
            restoring.callback(signal.signal, signal.SIGTSTP, before)
        yield asked


def _suspend(asked: threading.Event, outputs: Sequence[Output]) -> None:
    asked.clear()
    for output in outputs:
        output.flush()
    if sys.platform != "win32":
        os.kill(os.getpid(), signal.SIGSTOP)


def tell_news(tellers: Sequence[Source | Output]) -> None:
    for teller in tellers:
        warn_all(teller.take_notes())
