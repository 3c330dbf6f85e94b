"""Card games dealt from held-out flashes, to say what a model's evidence is worth in play.

`evidence` has one log likelihood ratio a flash (NaN where the decoder abstained), and `labels` is
1 for a target and 0 for a non-target. Games share flashes with each other, so more games make a
figure steadier but no surer than the flashes behind it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mindlark.core import Floats, MindlarkError
from mindlark.tasks.p300 import cards as game


def deal(
    evidence: ArrayLike,
    labels: ArrayLike,
    rng: np.random.Generator,
    *,
    n_cards: int = len(game.DECK),
    flashes: int = game.MAX_FLASHES,
    chosen: int | None = 0,
) -> Floats:
    """One game's evidence, (n_cards, flashes), with no flash used twice.

    Row `chosen` holds targets and the others non-targets; with None, all hold non-targets.
    """
    hands = np.empty((n_cards, flashes))
    is_chosen = np.array([row == chosen for row in range(n_cards)])
    targets, others = _pools(evidence, labels)
    for kind, pool, rows in (("target", targets, is_chosen), ("non-target", others, ~is_chosen)):
        shape = (int(rows.sum()), flashes)
        if len(pool) < shape[0] * flashes:
            raise MindlarkError(
                f"A game needs {shape[0] * flashes} {kind} flashes, and there are {len(pool)}.",
                "Record more, or deal fewer flashes a card.",
            )
        hands[rows] = rng.choice(pool, shape, replace=False)
    return hands


def cards_curve(
    evidence: ArrayLike,
    labels: ArrayLike,
    *,
    n_cards: int = len(game.DECK),
    max_flashes: int = 15,
    games: int = 1000,
    seed: int = 0,
) -> list[tuple[int, float]]:
    """Flashes a card, and the share of games in which the chosen card then leads.

    The curve ends early if the flashes run out. A tie counts as a guess among the leaders.
    """
    targets, others = _pools(evidence, labels)
    flashes = min(max_flashes, len(targets), len(others) // (n_cards - 1))
    rng = np.random.default_rng(seed)
    hands = [deal(evidence, labels, rng, n_cards=n_cards, flashes=flashes) for _ in range(games)]
    sums = np.nancumsum(hands, axis=2)
    leads = sums == sums.max(axis=1, keepdims=True)
    right = (leads[:, 0] / leads.sum(axis=1)).mean(axis=0)
    return [(count, float(share)) for count, share in enumerate(right, 1)]


@dataclass(frozen=True)
class GameScore:
    """Shares of games by outcome, and the median length of all games in flashes a card."""

    right: float
    wrong: float
    cannot_tell: float
    median_flashes: float


def play_games(
    evidence: ArrayLike,
    labels: ArrayLike,
    *,
    with_target: bool = True,
    n_cards: int = len(game.DECK),
    confidence: float = game.CONFIDENCE,
    max_flashes: int = game.MAX_FLASHES,
    games: int = 1000,
    seed: int = 0,
) -> GameScore:
    """Plays dealt games to their end. Without a target, any card named is wrong."""
    cards, rng = game.deck(n_cards), np.random.default_rng(seed)
    chosen = 0 if with_target else None
    answers = []
    for _ in range(games):
        hands = deal(evidence, labels, rng, n_cards=n_cards, flashes=max_flashes, chosen=chosen)
        answers.append(_play(game.CardPosterior(cards, confidence, max_flashes), hands, rng))
    named = [answer.card for answer in answers if answer.card is not None]
    right = named.count(cards[0]) if with_target else 0
    return GameScore(
        right=right / games,
        wrong=(len(named) - right) / games,
        cannot_tell=(games - len(named)) / games,
        median_flashes=float(np.median([answer.flashes for answer in answers])) / n_cards,
    )


def _play(posterior: game.CardPosterior, hands: Floats, rng: np.random.Generator) -> game.Answer:
    piles = dict(zip(posterior.cards, hands.tolist(), strict=True))
    order = game.card_order(posterior.cards, rng)
    while posterior.answer is None:
        card = next(order)
        posterior.update(card, piles[card].pop())
    return posterior.answer


def _pools(evidence: ArrayLike, labels: ArrayLike) -> tuple[Floats, Floats]:
    values, is_target = np.asarray(evidence, dtype=np.float64), np.asarray(labels) == 1
    return values[is_target], values[~is_target]
