"""Free use: a decoder of lights that runs only while the page that started it is there."""

from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.cued_session import require_signal
from mindlark.app.bench.workbench import Workbench
from mindlark.app.ssvep.choice import UNTUNED_NAME, chosen_model, require_agreement
from mindlark.app.use import asked_outputs
from mindlark.app.web.api import Body, post
from mindlark.core.clock import host_time_s
from mindlark.decoding.decision import Decision
from mindlark.decoding.model import Model
from mindlark.outputs.base import Output
from mindlark.outputs.osc import OscOutput

SILENCE_S = 2.0  # of the page, after which the flicker stops


class FreeUse:
    """Each start is a numbered `run`, so that a page can keep or stop only its own.

    A receiver flickers for as long as it gets decisions, so a page that has crashed must end them.
    """

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._runs = 0
        self._running: int | None = None
        self._heard_s = 0.0

    def routes(self) -> list[BaseRoute]:
        return [
            post("/api/look/start", self._start),
            post("/api/look/keep", self._keep),
            post("/api/look/stop", self._stop),
        ]

    def _start(self, body: Body) -> dict[str, Any]:
        require_agreement(body)
        bench = self._bench
        require_signal(bench)
        model, name = chosen_model(bench, body), body.text("model", default="") or UNTUNED_NAME

        def ended() -> None:
            self._running = None
            outputs.close()

        with asked_outputs(bench, body) as outputs:
            notes = [note for output in outputs for note in _notes(output, model)]
            with bench.feed.lock:
                bench.decoding.start(
                    model,
                    name,
                    self._watch,
                    ended,
                    flicker_agreed=True,
                    outputs=outputs,
                    with_actions=True,
                )
                self._running = run = self._runs = self._runs + 1
                self._heard_s = host_time_s()
        return {"run": run, "receiver_note": " ".join(notes) or None}

    def _keep(self, body: Body) -> bool:
        if is_running := body.integer("run") == self._running:
            self._heard_s = host_time_s()
        return is_running

    def _stop(self, body: Body) -> None:
        with self._bench.feed.lock:
            if body.integer("run") == self._running:
                self._bench.decoding.stop()

    def _watch(self, _: Decision) -> None:
        with self._bench.feed.lock:
            if self._running and host_time_s() - self._heard_s > SILENCE_S:
                self._bench.decoding.stop()


def _notes(output: Output, model: Model) -> list[str]:
    """This page's field is for a receiver, so here it is worth saying that none answers."""
    if isinstance(output, OscOutput) and output.targets_hz() is None:
        return [
            "No receiver with targets answered at that address. Decisions are still sent there. "
            "Check the address, or flash the receiver again if it is an old one."
        ]
    return output.notes(model)
