import math
from collections import Counter
from itertools import groupby, islice, pairwise

import numpy as np
import pytest

from mindlark.core.errors import MindlarkError
from mindlark.tasks.p300.cards import (
    DECK,
    NONE_PRIOR,
    CardPosterior,
    calibration_schedule,
    deck,
    play_flashes,
)


@pytest.mark.parametrize("size", [3, 4, 12])
def test_play_is_balanced_jittered_and_never_repeats(size):
    cards = deck(size)
    flashes = list(islice(play_flashes(cards, seed=size), 100 * size))
    assert Counter(flash.label for flash in flashes) == {f"flash/{card}": 100 for card in cards}
    assert all(one.card != other.card for one, other in pairwise(flashes))
    gaps_s = np.diff([flash.time_s for flash in flashes])
    assert gaps_s.mean() == pytest.approx(0.2, abs=0.005)
    assert 0.01 < gaps_s.std() < 0.03


@pytest.mark.parametrize("seed", range(5))
def test_calibration_is_ten_runs_of_thirty_with_a_changing_target(seed):
    flashes = calibration_schedule(seed=seed)
    assert flashes == calibration_schedule(seed=seed) != calibration_schedule(seed=seed + 1)
    runs = [list(run) for _, run in groupby(flashes, lambda flash: flash.target)]
    assert [len(run) for run in runs] == [30] * 10
    assert [run[0].run for run in runs] == list(range(10))
    assert all(after[0].time_s - before[-1].time_s > 3 for before, after in pairwise(runs))
    for run in runs:
        counted = [flash.card for flash in run if flash.marker.label == "target"]
        assert counted in ([run[0].target] * 7, [run[0].target] * 8)
        assert all(one.card != other.card for one, other in pairwise(run))


def test_the_posterior_is_bayes_rule_over_every_flash():
    posterior = CardPosterior(confidence=0.9999)
    scores = np.random.default_rng(0).normal(size=12)
    shown = DECK * 3
    for card, score in zip(shown, scores, strict=True):
        posterior.update(card, score - 0.5)  # the log ratio of N(1, 1) to N(0, 1)

    def likelihood(chosen):
        return math.exp(-0.5 * sum((scores - [card == chosen for card in shown]) ** 2))

    joint = [(1 - NONE_PRIOR) / 4 * likelihood(card) for card in DECK]
    joint.append(NONE_PRIOR * likelihood(None))
    found = [*posterior.probabilities.values(), posterior.none_probability]
    np.testing.assert_allclose(found, np.array(joint) / sum(joint))


def test_an_answer_is_final():
    posterior = CardPosterior()
    assert posterior.update(DECK[2], 2.0) is None
    answer = posterior.update(DECK[2], 1e6)
    assert (answer.card, answer.probability, answer.flashes) == (DECK[2], 1, 2)
    assert posterior.update(DECK[0], 1e9) == answer
    assert posterior.probabilities[DECK[2]] == 1


def test_the_least_unlikely_card_is_not_named():
    posterior = CardPosterior()
    for card, evidence in zip(DECK, (-3, -20, -20, -20), strict=True):
        posterior.update(card, evidence)
    assert posterior.answer.card is None
    assert posterior.answer.probability >= 0.95


@pytest.mark.parametrize("evidence", [None, math.nan, math.inf, 0.0])
def test_a_game_without_evidence_ends(evidence):
    posterior = CardPosterior(max_flashes=2)
    *earlier, last = [posterior.update(card, evidence) for card in DECK * 2]
    assert earlier == [None] * 7
    assert last.card is None
    assert last.probability == pytest.approx(NONE_PRIOR)


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: deck(2),
        lambda: deck(13),
        lambda: calibration_schedule(0),
        lambda: calibration_schedule(cards=["a"]),
        lambda: CardPosterior(["a", "b", "a"]),
        lambda: CardPosterior(confidence=95),
        lambda: CardPosterior(confidence=math.nan),
        lambda: CardPosterior(max_flashes=0),
        lambda: CardPosterior().update("joker", 1.0),
    ],
)
def test_bad_settings_are_explained(mistake):
    with pytest.raises(MindlarkError):
        mistake()
