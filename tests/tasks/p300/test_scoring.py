import numpy as np
import pytest
from scipy.stats import norm

from mindlark.core.errors import MindlarkError
from mindlark.tasks.p300.scoring import cards_curve, deal, play_games


def gaussian_flashes(auc, count=500):
    """True log likelihood ratios, at evenly spaced quantiles."""
    distance = np.sqrt(2) * norm.ppf(auc)
    spread = distance * norm.ppf((np.arange(count) + 0.5) / count)
    return np.r_[spread + distance**2 / 2, spread - distance**2 / 2], np.repeat([1, 0], count)


def test_a_deal_uses_no_flash_twice_and_gives_targets_to_one_card():
    numbers, rng = np.arange(40), np.random.default_rng(0)
    hands = deal(numbers, numbers < 10, rng, flashes=10, chosen=2)
    assert sorted(hands.ravel()) == list(numbers)
    assert sorted(hands[2]) == list(range(10))
    assert deal(numbers, numbers < 10, rng, flashes=7, chosen=None).min() >= 10
    with pytest.raises(MindlarkError, match="11 target flashes"):
        deal(numbers, numbers < 10, rng, flashes=11)


def test_the_curve_for_two_cards_follows_theory():
    counts, shares = np.transpose(cards_curve(*gaussian_flashes(0.7), n_cards=2, max_flashes=8))
    np.testing.assert_allclose(shares, norm.cdf(norm.ppf(0.7) * np.sqrt(counts)), atol=0.04)


@pytest.mark.parametrize("evidence", [0.0, np.nan])
def test_a_tie_is_a_guess_and_the_curve_ends_with_the_flashes(evidence):
    labels = np.arange(20) < 2
    assert cards_curve(np.full(20, evidence), labels, games=5) == [(1, 0.25), (2, 0.25)]
    assert cards_curve(np.full(20, evidence), np.zeros(20), games=5) == []


def test_the_default_rule_suits_a_good_user():
    score = play_games(*gaussian_flashes(0.75), games=300)
    assert score.right >= 0.95
    assert score.median_flashes <= 10


@pytest.mark.parametrize(("auc", "n_cards"), [(0.6, 4), (0.75, 4), (0.9, 4), (0.75, 8)])
def test_without_a_target_it_rarely_names_a_card(auc, n_cards):
    score = play_games(*gaussian_flashes(auc), with_target=False, n_cards=n_cards, games=300)
    assert score.cannot_tell >= 0.9
    assert score.right == 0
    assert score.wrong == pytest.approx(1 - score.cannot_tell)
