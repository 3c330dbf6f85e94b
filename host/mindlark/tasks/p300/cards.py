"""Guess my card: the deck, when each card is flashed, and when the answer is sure enough."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from mindlark.core import Marker, MindlarkError
from mindlark.tasks.descriptions import P300

DECK = ("ace of hearts", "3 of diamonds", "king of spades", "9 of clubs")
_SPARE_CARDS = (
    *("queen of hearts", "7 of clubs", "jack of diamonds", "5 of spades"),
    *("8 of hearts", "2 of clubs", "10 of diamonds", "6 of spades"),
)
FEWEST_CARDS = 3  # two cards that never repeat would simply alternate
MOST_CARDS = len(DECK) + len(_SPARE_CARDS)

EVENTS = dict(P300.events)
NONTARGET, TARGET = EVENTS
FLASH_PREFIX = "flash/"

FLASH_S = 0.1
GAP_S = (0.17, 0.23)  # from one onset to the next
PAUSE_S = 3.0  # before each run, to take in its target
RUNS = 10
FLASHES_PER_RUN = 30

CONFIDENCE = 0.95
MAX_FLASHES = 30  # of each card
NONE_PRIOR = 1 / 3  # holds false answers near 5% for any deck: see docs/using/p300.md


def deck(size: int = len(DECK)) -> tuple[str, ...]:
    """`DECK`, shortened or extended to `size` cards."""
    if not FEWEST_CARDS <= size <= MOST_CARDS:
        raise MindlarkError(
            f"A deck cannot have {size} cards.", f"Choose from {FEWEST_CARDS} to {MOST_CARDS}."
        )
    return (DECK + _SPARE_CARDS)[:size]


def _check_cards(cards: Sequence[str]) -> None:
    if len(cards) < FEWEST_CARDS or len(set(cards)) < len(cards):
        raise MindlarkError(
            f"The game cannot be played with the cards {list(cards)}.",
            f"Give at least {FEWEST_CARDS} cards, each once.",
        )


@dataclass(frozen=True)
class Flash:
    """One showing of a card. `target` is the card to count in calibration, and None in play."""

    time_s: float
    card: str
    target: str | None = None
    run: int = 0

    @property
    def label(self) -> str:
        if self.target is None:
            return FLASH_PREFIX + self.card
        return TARGET if self.card == self.target else NONTARGET

    @property
    def marker(self) -> Marker:
        return Marker(self.time_s, self.label, FLASH_S)


def card_order(cards: Sequence[str], rng: np.random.Generator) -> Iterator[str]:
    """Endless shuffled rounds that show each card once, and no card twice running."""
    _check_cards(cards)
    last = None
    while True:
        order = rng.permutation(len(cards))
        if order[0] != last:
            yield from (cards[index] for index in order.tolist())
            last = order[-1]


def play_flashes(
    cards: Sequence[str] = DECK, seed: int | None = None, start_s: float = PAUSE_S
) -> Iterator[Flash]:
    """The endless flashes of a game."""
    rng = np.random.default_rng(seed)
    time_s = start_s
    for card in card_order(cards, rng):
        yield Flash(time_s, card)
        time_s += rng.uniform(*GAP_S)


def calibration_flashes(cards: Sequence[str] = DECK, seed: int | None = None) -> Iterator[Flash]:
    """Endless runs, each after a pause and with another target than the run before."""
    rng = np.random.default_rng(seed)
    end_s = 0.0
    for run, target in enumerate(card_order(cards, rng)):
        flashes = play_flashes(cards, int(rng.integers(2**32)), end_s + PAUSE_S)
        for flash in islice(flashes, FLASHES_PER_RUN):
            yield Flash(flash.time_s, flash.card, target, run)
            end_s = flash.time_s + FLASH_S


def calibration_schedule(
    runs: int = RUNS, cards: Sequence[str] = DECK, seed: int | None = None
) -> list[Flash]:
    if runs < 1:
        raise MindlarkError(f"A calibration cannot have {runs} runs.", "Ask for 1 or more.")
    return list(islice(calibration_flashes(cards, seed), runs * FLASHES_PER_RUN))


@dataclass(frozen=True)
class Answer:
    """`card` is None for "cannot tell", and `probability` is then that of "none of them"."""

    card: str | None
    probability: float
    flashes: int  # of all cards together


class CardPosterior:
    """How likely each card is, and that it is none of them, given the flashes so far.

    A card's flashes are targets only if it is the chosen one, so its likelihood against "none of
    them" is the product of its own flashes' ratios. `max_flashes` counts flashes of each card.
    `answer` is None until the game is over; later flashes change nothing.
    """

    def __init__(
        self,
        cards: Sequence[str] = DECK,
        confidence: float = CONFIDENCE,
        max_flashes: int = MAX_FLASHES,
    ) -> None:
        _check_cards(cards)
        if not 0.5 < confidence < 1:
            raise MindlarkError(
                f"The game cannot stop at a confidence of {confidence:g}.",
                f"Choose one above 0.5 and below 1, such as {CONFIDENCE}.",
            )
        if max_flashes < 1:
            raise MindlarkError(
                f"The game cannot stop after {max_flashes} flashes a card.", "Allow 1 or more."
            )
        self.cards = tuple(cards)
        self.confidence = confidence
        self.max_flashes = max_flashes
        self.flashes = 0
        self.answer: Answer | None = None
        self._log_odds = dict.fromkeys(cards, math.log((1 - NONE_PRIOR) / NONE_PRIOR / len(cards)))

    def update(self, card: str, evidence: float | None) -> Answer | None:
        """Adds a flash's log likelihood ratio. A flash without one only uses up its turn."""
        if card not in self._log_odds:
            raise MindlarkError(
                f"{card!r} is not in the deck.", f"Flash one of: {', '.join(self.cards)}."
            )
        if self.answer is None:
            self.flashes += 1
            if evidence is not None and math.isfinite(evidence):
                self._log_odds[card] += evidence
            self.answer = self._decide()
        return self.answer

    @property
    def probabilities(self) -> dict[str, float]:
        """By card. With `none_probability` they sum to 1."""
        return self._shares()[0]

    @property
    def none_probability(self) -> float:
        return self._shares()[1]

    def _shares(self) -> tuple[dict[str, float], float]:
        peak = max(0.0, *self._log_odds.values())
        weights = {card: math.exp(log_odds - peak) for card, log_odds in self._log_odds.items()}
        total = math.exp(-peak) + sum(weights.values())
        return {card: weight / total for card, weight in weights.items()}, math.exp(-peak) / total

    def _decide(self) -> Answer | None:
        shares, none = self._shares()
        best = max(shares, key=shares.__getitem__)
        if shares[best] >= self.confidence:
            return Answer(best, shares[best], self.flashes)
        if none >= self.confidence or self.flashes >= self.max_flashes * len(self.cards):
            return Answer(None, none, self.flashes)
        return None
