"""Decoding a source that is already running."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from mindlark.app.bench.feed import Feed
from mindlark.app.web.events import Events
from mindlark.core import Chunk, Marker, MindlarkError
from mindlark.decoding.decision import Decision
from mindlark.decoding.decoder import open_decoder
from mindlark.decoding.model import Model
from mindlark.decoding.switch import has_switch, model_switch, sensitivity_of
from mindlark.live.late_start import LateDecoder, LateStart
from mindlark.live.loop import run_decoder
from mindlark.outputs.osc import OscOutput
from mindlark.tasks.descriptions import describe_task
from mindlark.wire import leds


def _describe(model: Model) -> dict[str, Any]:
    """`leds` are the classes of the left and the right LED, and `threshold` where one lights."""
    return {
        "classes": list(model.classes),
        "leds": [model.classes[at] for at in leds.led_classes(model.classes)],
        "threshold": model_switch(model).on,
        "sensitivity": sensitivity_of(model) if has_switch(model) else None,
        "has_lights": describe_task(model.task).has_lights,
    }


class LiveDecoding:
    """At most one decoder. Its decisions are timed on the source's timeline, and published."""

    def __init__(self, feed: Feed, events: Events) -> None:
        self._feed, self._events = feed, events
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
    ) -> None:
        """In place of any other decoder. One of lights makes a receiver's targets flicker."""
        if describe_task(model.task).has_lights and not flicker_agreed:
            raise MindlarkError(f"{name} needs lights that flicker.", "Use it on the Look page.")
        source = self._feed.require_source()
        decoder = open_decoder(model, source.streams, source.name)

        def decode(event: Chunk | Marker) -> None:
            for decision in run_decoder(joined, [event], osc):
                if on_decision:
                    on_decision(decision)
                self._events.send("decision", decision.to_json())

        with self._feed.lock:
            if source is not self._feed.source:
                raise MindlarkError("The source has just changed.", "Start the decoder again.")
            self.stop()
            joined = LateDecoder(decoder, LateStart(source.streams, self._feed.next_sample_s))
            if on_stop:
                self._undo.callback(on_stop)
            self._undo.callback(self._events.keep, "decoder", None)
            self._undo.callback(self._feed.subscribe(decode, on_failure=self.stop))
            self._events.keep("decoder", {"model": name} | _describe(model))

    def stop(self) -> None:
        with self._feed.lock:
            self._undo.close()
