"""Noticing that the receiver of a running decoder has stopped answering."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from mindlark.app.web.events import Events
from mindlark.outputs.osc import OscOutput

ASK_EVERY_S = 1.0
_MOST_UNANSWERED = 3  # UDP may lose any one datagram


@contextmanager
def watching_receiver(target: OscOutput, events: Events) -> Iterator[None]:
    """Meanwhile the kept topic `silent_receiver` has the name of one that answered, and stopped."""
    ended, telling = threading.Event(), threading.Lock()

    def watch() -> None:
        has_answered, unanswered = False, 0
        with suppress(OSError, ValueError):  # the target's socket closes with the decoder
            # One that never answers is another program, which is then left in peace.
            while (has_answered or unanswered < _MOST_UNANSWERED) and not ended.wait(ASK_EVERY_S):
                unanswered = unanswered + 1 if target.ping(ASK_EVERY_S) is None else 0
                has_answered |= not unanswered
                is_silent = has_answered and unanswered >= _MOST_UNANSWERED
                with telling:
                    if not ended.is_set():
                        events.keep("silent_receiver", target.name if is_silent else None)

    threading.Thread(target=watch, name="receiver watch", daemon=True).start()
    try:
        yield
    finally:
        with telling:
            ended.set()
            events.keep("silent_receiver", None)
