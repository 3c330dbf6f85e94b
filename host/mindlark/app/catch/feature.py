"""Catch: start, steer and rate a round, and compare the rounds played."""

import secrets
import threading
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.cued_session import require_signal
from mindlark.app.bench.workbench import Workbench
from mindlark.app.catch.adapt import adaptation_offer, start_adapting
from mindlark.app.catch.play import TOPIC, CatchPlay
from mindlark.app.library import library_rounds, model_id, models_with_classes
from mindlark.app.use import named_model
from mindlark.app.web.api import Body, get, post
from mindlark.core import MindlarkError
from mindlark.core.clock import host_time_s
from mindlark.decoding.model import Model
from mindlark.tasks.catch.chance import chance_of
from mindlark.tasks.catch.game import BOX_EVERY_S, DIRECTIONS
from mindlark.tasks.catch.rounds import Round, compare, save_round
from mindlark.tasks.descriptions import ready_made_tasks
from mindlark.tasks.sides import SIDES, has_both_sides


class Catch:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._lock = threading.Lock()
        self._play: CatchPlay | None = None
        self._model_id: str | None = None
        self._last: tuple[Round, Path] | None = None

    def overview(self, _: Body) -> dict[str, Any]:
        rounds, unreadable = library_rounds(self._bench)
        return {
            "models": models_with_classes(self._bench, set(SIDES)),
            "box_every_s": BOX_EVERY_S,
            "table": compare(rounds),
            "unreadable": unreadable,
            "adaptation": adaptation_offer(self._bench),
        }

    def start(self, body: Body) -> None:
        boxes = body.integer("boxes", default=12)
        seed = body.integer("seed", default=secrets.randbelow(2**31))
        name = body.text("model", default="") or None
        with self._lock:
            if self._play is not None and self._play.running:
                raise MindlarkError("A round is being played.", "Finish it or stop it first.")
            self._bench.recording.refuse_if_running()
            require_signal(self._bench)
            model, self._model_id = (None, None) if name is None else self._steerer(name)
            play = CatchPlay(self._bench, boxes, seed, model, name, self._ended)
            self._last = None
            play.start()
            self._play = play

    def keys(self, body: Body) -> None:
        state = body.text("state")
        if state not in DIRECTIONS:
            raise MindlarkError(f"The keys cannot be '{state}'.", f"Give {', '.join(DIRECTIONS)}.")
        if self._play is not None and self._play.running:
            self._play.press(state, body.number("at_s", default=host_time_s()))

    def stop(self, _: Body | None = None) -> None:
        if self._play is not None:
            self._play.stop()

    def rate(self, body: Body) -> None:
        with self._lock:
            if self._last is None:
                raise MindlarkError("There is no round to rate.", "Play one to its end.")
            played, path = self._last
            self._keep(played.rated(body.raw.get("rating")), path)

    def _steerer(self, name: str) -> tuple[Model, str | None]:
        model = named_model(self._bench, name)
        if not has_both_sides(model.classes):
            raise MindlarkError(
                f"{name} cannot steer: its classes are {', '.join(model.classes)}.",
                "Choose a model that has the classes left and right.",
            )
        if name in ready_made_tasks():
            return model, None
        return model, model_id(self._bench.data.existing("models", name))

    def _ended(self, play: CatchPlay) -> None:
        if not play.game.over:
            self._bench.events.keep(TOPIC, {"phase": "stopped", "recording": play.recording})
            return
        played = Round(
            played_utc=datetime.now(UTC).isoformat(timespec="seconds"),
            source=play.source.name,
            simulated=play.simulated,
            model=play.model_name,
            model_id=self._model_id,
            seed=play.game.seed,
            caught=play.game.caught,
            runs_by_catch=chance_of(play.game).runs_by_catch,
            abstained_share=play.abstentions / max(1, play.decisions),
            recording=play.recording,
        )
        try:
            self._keep(played, self._bench.data.new("rounds", "catch"))
        except MindlarkError as error:
            self._bench.events.notice(f"The round was not kept. {error}")
            self._show(played)

    def _keep(self, played: Round, path: Path) -> None:
        save_round(played, path)
        self._last = played, path
        self._show(played)

    def _show(self, played: Round) -> None:
        self._bench.events.keep(TOPIC, {"phase": "over", **played.report()})


def routes(bench: Workbench) -> list[BaseRoute]:
    catch = Catch(bench)
    bench.on_close(catch.stop)
    return [
        get("/api/catch", catch.overview),
        post("/api/catch/start", catch.start),
        post("/api/catch/keys", catch.keys),
        post("/api/catch/stop", catch.stop),
        post("/api/catch/rate", catch.rate),
        post("/api/catch/adapt", lambda body: start_adapting(bench, body)),
    ]
