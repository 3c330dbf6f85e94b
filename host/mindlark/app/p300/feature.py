"""Guess my card: calibrate on counted flashes, train, and play."""

import secrets
from functools import partial
from itertools import pairwise

from starlette.routing import BaseRoute

from mindlark.app.bench.cued_session import CuedSession, CuedTrial, require_signal
from mindlark.app.bench.workbench import Workbench
from mindlark.app.p300.play import LEAD_IN_S, CardsPlay
from mindlark.app.train import start_training
from mindlark.app.web.api import Body, get, post
from mindlark.core import MindlarkError
from mindlark.decoding.model_file import load_model
from mindlark.outputs.osc import parse_address
from mindlark.tasks.descriptions import P300
from mindlark.tasks.p300 import cards

_MOST_RUNS = 40


class Cards:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._play: CardsPlay | None = None
        self.calibration = CuedSession(bench, "cards-calibration", LEAD_IN_S)

    def calibrate(self, body: Body) -> None:
        runs = body.integer("runs", default=cards.RUNS, low=1, high=_MOST_RUNS)
        self.calibration.start(P300.name, P300.events, _calibration_trials(runs))

    def play(self, body: Body) -> dict[str, object]:
        name, osc = body.text("model"), body.text("osc", default="").strip()
        model = load_model(self._bench.data.existing("models", name))
        if model.task != P300.name:
            raise MindlarkError(
                f"{name} is not a model for the card game.", "Train one on a card calibration."
            )
        posterior = cards.CardPosterior(
            cards.deck(body.integer("size", default=len(cards.DECK))),
            body.number("confidence", default=cards.CONFIDENCE),
        )
        require_signal(self._bench)
        if (self._bench.events.kept("recording") or {}).get("task"):  # its flashes would go there
            self._bench.recording.refuse_if_running()
        play = CardsPlay(self._bench, posterior, parse_address(osc) if osc else None)
        plan = play.start(model, name)
        self._play = play
        return plan

    def shown(self, body: Body) -> None:
        if play := self._addressed(body):
            play.shown(body)

    def stop(self, body: Body) -> None:
        if play := self._addressed(body):
            play.stop(ran_out=body.flag("ran_out"))

    def _addressed(self, body: Body) -> CardsPlay | None:
        """None for a report from a game that another has replaced."""
        play = self._play
        return play if play and play.game == body.integer("game") else None


def routes(bench: Workbench) -> list[BaseRoute]:
    feature = Cards(bench)
    return [
        get("/api/cards/settings", _settings),
        post("/api/cards-calibration/start", feature.calibrate),
        *feature.calibration.routes(),
        post("/api/cards/train", partial(start_training, bench, "cards-train", P300.name)),
        post("/api/cards/play", feature.play),
        post("/api/cards/shown", feature.shown),
        post("/api/cards/stop", feature.stop),
    ]


def _calibration_trials(runs: int) -> list[CuedTrial]:
    flashes = cards.calibration_schedule(runs, seed=secrets.randbits(32))
    gaps_s = [after.time_s - flash.time_s for flash, after in pairwise(flashes)]
    return [
        CuedTrial(
            flash.label,
            cards.FLASH_S,
            min(gap_s, max(cards.GAP_S)) - cards.FLASH_S,  # the person times the breaks
            flash.run,
            shows=flash.card,
            target=flash.target,
        )
        for flash, gap_s in zip(flashes, [*gaps_s, max(cards.GAP_S)], strict=True)
    ]


def _settings(_: Body) -> dict[str, object]:
    return {
        "deck": cards.deck(cards.MOST_CARDS),
        "size": len(cards.DECK),
        "fewest": cards.FEWEST_CARDS,
        "confidence": cards.CONFIDENCE,
        "runs": cards.RUNS,
        "run_flashes": cards.FLASHES_PER_RUN,
    }
