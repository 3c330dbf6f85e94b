"""One card game. A page flashes the cards; the evidence is summed here."""

import secrets
import threading
from itertools import islice, pairwise

from mindlark.app.bench.workbench import Workbench
from mindlark.app.web.api import Body
from mindlark.core import Marker, on_failure
from mindlark.core.clock import host_time_s
from mindlark.decoding.decision import Decision
from mindlark.decoding.model import Model
from mindlark.outputs.osc import OscOutput
from mindlark.tasks.p300.cards import FLASH_PREFIX, FLASH_S, CardPosterior, play_flashes

TOPIC = "cards"
LEAD_IN_S = 2.0


class CardsPlay:
    """Its state is the kept topic `cards`, whose phase is playing, over or stopped.

    The simulated person's `secret` reaches their EEG alone, until the game is over.
    """

    def __init__(
        self, bench: Workbench, posterior: CardPosterior, osc: tuple[str, int] | None
    ) -> None:
        simulated = (bench.events.kept("source") or {}).get("simulated")
        self.game = secrets.randbits(32)
        self._bench, self._posterior = bench, posterior
        self._secret = secrets.choice(posterior.cards) if simulated else None
        self._osc = OscOutput(*osc) if osc else None
        self._lock = threading.Lock()  # never held while calling the bench, which calls back
        self._phase = "playing"
        self._abstained = 0
        self._reason: str | None = None

    def start(self, model: Model, name: str) -> dict[str, object]:
        """Start decoding. Returns what the page is to flash."""
        with on_failure(self._close_osc):
            self._bench.decoding.start(model, name, self._weigh, self._decoder_stopped)
        with self._lock:
            self._publish()
        deck = self._posterior.cards
        most = self._posterior.max_flashes * len(deck)
        flashes = pairwise(islice(play_flashes(deck, self.game), most + 1))
        return {
            "game": self.game,
            "lead_in_s": LEAD_IN_S,
            "flash_s": FLASH_S,
            "flashes": [(flash.card, after.time_s - flash.time_s) for flash, after in flashes],
        }

    def shown(self, body: Body) -> None:
        card = body.text("card")
        at_s = body.number("at_s", low=host_time_s() - 60, high=host_time_s() + 1)
        if self._phase == "playing":
            seen_s = self._bench.person.flash(at_s, card == self._secret)
            self._bench.feed.mark(Marker(seen_s, FLASH_PREFIX + card, FLASH_S))

    def stop(self, *, ran_out: bool) -> None:
        """`ran_out`: every card was shown, and evidence is still missing. That is "cannot tell"."""
        with self._lock:
            if self._phase != "playing":
                return
            if ran_out:
                self._answer()
        self._bench.decoding.stop()

    def _weigh(self, decision: Decision) -> None:
        card = (decision.marker or "").removeprefix(FLASH_PREFIX)
        with self._lock:
            if self._phase != "playing" or card not in self._posterior.cards:
                return
            if decision.evidence is None:
                self._abstained += 1
                self._reason = decision.reason
            if self._posterior.update(card, decision.evidence) is None:
                self._publish()
                return
            self._answer()
        self._bench.decoding.stop()

    def _answer(self) -> None:
        self._phase = "over"
        if self._osc is not None:
            self._osc.send_card(self._named(), list(self._posterior.probabilities.values()))
        self._publish()

    def _named(self) -> str | None:
        return answer.card if (answer := self._posterior.answer) else None

    def _decoder_stopped(self) -> None:
        with self._lock:
            self._close_osc()
            if self._phase == "playing":
                self._phase = "stopped"
                self._publish()

    def _close_osc(self) -> None:
        if self._osc is not None:
            self._osc.close()

    def _publish(self) -> None:
        state = {
            "game": self.game,
            "phase": self._phase,
            "probabilities": self._posterior.probabilities,
            "none": self._posterior.none_probability,
            "flashes": self._posterior.flashes,
            "abstained": self._abstained,
            "reason": self._reason,
            "ran_out": self._phase == "over" and self._posterior.answer is None,
            "card": self._named(),
            "secret": None if self._phase == "playing" else self._secret,
        }
        self._bench.events.keep(TOPIC, state)
