from collections import Counter, deque
from itertools import pairwise

import numpy as np
import pytest

from mindlark.core.errors import MindlarkError
from mindlark.tasks.catch.chance import RUNS, chance_of, judge, pooled_runs, replay_catches
from mindlark.tasks.catch.game import (
    DIRECTIONS,
    LANES,
    SPEED_LANES_PER_S,
    START_LANE,
    CatchGame,
    deal_boxes,
    longest_streak,
    stretch_markers,
)


def play_well(seed, boxes=12, delay_s=0.0):
    game, late = CatchGame(boxes, seed), deque(["none"] * round(delay_s * 10))
    while not game.over:
        late.append(game.advice())
        game.steer(game.now_s + 0.1, late.popleft())
    return game


def play_blind(seed, hold_s, ticks=0):
    game, rng, time_s = CatchGame(12, seed), np.random.default_rng([seed, 7]), 0.0
    while not game.over:
        for tick_s in np.linspace(game.now_s, time_s, ticks):
            game.advance(tick_s)
        game.steer(time_s, str(rng.choice(["left", "left", "right", "none"])))
        time_s += rng.exponential(hold_s)
    return game


def test_boxes_are_seeded_balanced_and_within_reach():
    assert deal_boxes(12, 3) == deal_boxes(12, 3) != deal_boxes(12, 4)
    for seed in range(30):
        lanes = [box.lane for box in deal_boxes(20, seed)]
        assert Counter(lanes) == dict.fromkeys(range(LANES), 5)
        assert {abs(a - b) for a, b in pairwise(lanes)} <= {1, 2}


@pytest.mark.parametrize(("boxes", "seed"), [(0, 0), (5, 0), (4000, 0), (4, -1)])
def test_an_impossible_round_is_refused(boxes, seed):
    with pytest.raises(MindlarkError):
        CatchGame(boxes, seed)


@pytest.mark.parametrize("label", ["left", "right", "none", "both", "feet", None])
def test_one_answer_all_round_catches_a_quarter_and_is_luck(label):
    game = CatchGame(12, 1)
    game.steer(0, label)
    game.advance(game.boxes[0].lands_s)
    assert game.bar_lane == {"left": 0, "right": LANES - 1}.get(label, START_LANE)
    game.advance(1e6)
    assert sum(game.caught) == 3
    assert chance_of(game).p_value == 1


def test_late_news_counts_from_when_it_happened():
    game = CatchGame(4, 0)
    game.advance(game.start_s + 2)
    game.steer(game.start_s + 1, "right")
    assert game.bar_lane == pytest.approx(START_LANE + SPEED_LANES_PER_S)


@pytest.mark.parametrize("seed", range(5))
def test_a_player_whose_answers_come_late_still_beats_luck(seed):
    assert all(play_well(seed).caught)
    game = play_well(seed, delay_s=1.5)
    assert sum(game.caught) >= 10
    chance = chance_of(game)
    assert chance.above_chance
    assert 2 < chance.mean < 4


@pytest.mark.parametrize("hold_s", [1.0, 5.0, 20.0])
def test_a_blind_player_rarely_beats_luck(hold_s):
    assert sum(chance_of(play_blind(seed, hold_s)).above_chance for seed in range(60)) <= 6


def test_the_random_steerer_plays_by_the_same_rules_at_any_frame_rate():
    for seed in range(20):
        game = play_blind(seed, 4.0)
        assert game.caught == play_blind(seed, 4.0, ticks=5).caught
        durations_s = np.array([[item.duration_s for item in game.stretches()]])
        directions = np.array([[DIRECTIONS[item.label] for item in game.stretches()]])
        assert replay_catches(game, durations_s, directions) == [sum(game.caught)]


def test_stretches_cover_the_round_and_only_long_holds_become_trials():
    game = play_well(0, boxes=20)
    stretches = game.stretches()
    assert {item.label for item in stretches} == set(DIRECTIONS)
    assert sum(item.duration_s for item in stretches) == pytest.approx(game.end_s - game.start_s)
    holds = [marker for item in stretches for marker in stretch_markers(item)[1:]]
    assert min(Counter(hold.label for hold in holds).values()) >= 5
    tap = CatchGame(4, 0)
    tap.steer(4, "left")
    tap.advance(5)
    assert [marker.label for marker in stretch_markers(tap.stretches()[-1])] == ["left"]


def test_rounds_that_prove_nothing_alone_can_together():
    runs = chance_of(play_well(0)).runs_by_catch
    assert sum(runs) == RUNS
    assert not judge(runs, 5).above_chance
    assert judge(pooled_runs([runs] * 6), 30).above_chance


def test_longest_streak():
    assert longest_streak([True, False, True, True, False]) == 2
    assert longest_streak([False]) == 0
