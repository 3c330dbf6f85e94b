"""Decoding a source that is already running."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

from mindlark.app.bench.feed import Feed
from mindlark.app.bench.live_actions import LiveActions
from mindlark.app.bench.receiver_watch import watching_receiver
from mindlark.app.web.events import Events
from mindlark.core import Chunk, Marker, MindlarkError
from mindlark.core.errors import sentences
from mindlark.decoding.decision import Decision
from mindlark.decoding.model import Model
from mindlark.decoding.switch import command_names, has_switch, model_switch, sensitivity_of
from mindlark.live.late_start import LateDecoder, LateStart
from mindlark.live.loop import DecodingLoop, begin_decoding, decision_json, shorthands
from mindlark.outputs.base import Output
from mindlark.outputs.leds import led_classes
from mindlark.outputs.osc import OscOutput
from mindlark.tasks.descriptions import describe_task


def _describe(model: Model) -> dict[str, Any]:
    """`leds` are the classes of the left and the right LED, and `threshold` where one lights."""
    commands = command_names(model)
    return {
        "classes": list(model.classes),
        "commands": commands,
        "leds": [commands[at] for at in led_classes(commands)],
        "threshold": model_switch(model).on,
        "sensitivity": sensitivity_of(model) if has_switch(model) else None,
        "has_lights": describe_task(model.task).has_lights,
        "page": describe_task(model.task).pages.use,
    }


class LiveDecoding:
    """At most one decoder. Its decisions are timed on the source's timeline, and published."""

    def __init__(self, feed: Feed, events: Events, actions: LiveActions | None = None) -> None:
        self._feed, self._events, self._actions = feed, events, actions
        self._undo = ExitStack()
        events.keep("decoder", None)

    def start(
        self,
        model: Model,
        name: str,
        on_decision: Callable[[Decision], None] | None = None,
        on_stop: Callable[[], None] | None = None,
        osc: OscOutput | None = None,
        flicker_agreed: bool = False,
        outputs: Sequence[Output] = (),
        with_actions: bool = False,
    ) -> None:
        """In place of any other decoder. One of lights makes a receiver's targets flicker.

        The `outputs` are the caller's to close, in `on_stop`. A game fires no actions.
        """
        task = describe_task(model.task)
        if task.has_lights and not flicker_agreed:
            raise MindlarkError(f"{name} needs lights that flicker.", task.pages.only_there)
        source, outputs = self._feed.require_source(), [*shorthands(osc), *outputs]
        if actions := self._actions if with_actions else None:
            actions.check(model)
            outputs.append(actions)
        decoder = begin_decoding(model, source, outputs)

        def decode(arrived: list[Chunk | Marker]) -> None:
            for decision in loop.feed(arrived):
                if decision.note:
                    self._events.notice(decision.note)
                if on_decision and decision.signal != "lost":
                    on_decision(decision)  # which may stop the decoder
                if loop.is_news:
                    self._events.send("decision", decision_json(decision, outputs))
            if notes := [note for output in outputs for note in output.take_notes()]:
                self._events.notice(sentences(notes))

        with self._feed.lock:
            if source is not self._feed.source:
                raise MindlarkError("The source has just changed.", "Start the decoder again.")
            self.stop()
            joined = LateDecoder(decoder, LateStart(source.streams, self._feed.next_sample_s))
            loop = DecodingLoop(joined, outputs, source)
            if on_stop:
                self._undo.callback(on_stop)
            if actions:
                actions.follow(model)
                self._undo.callback(actions.follow, None)
            self._undo.callback(setattr, loop, "is_over", True)
            self._undo.callback(self._events.keep, "decoder", None)
            self._undo.callback(self._feed.subscribe_to_reads(decode, on_failure=self.stop))
            self._events.keep("decoder", {"model": name} | _describe(model))
            for output in outputs:
                if isinstance(output, OscOutput):
                    self._undo.enter_context(watching_receiver(output, self._events))

    def stop(self) -> None:
        with self._feed.lock:
            self._undo.close()
