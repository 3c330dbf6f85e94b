"""What luck catches: a random steerer on the boxes of a finished round.

It makes the player's own moves, in shuffled order and half the time mirrored. So it moves as far
and as often as the player did, and lacks only the sight of the boxes. A steerer that drew a new
direction ten times a second would hardly leave the middle.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mindlark.core import Floats, Ints
from mindlark.tasks.catch.game import (
    DIRECTIONS,
    LANES,
    REACH_LANES,
    SPEED_LANES_PER_S,
    START_LANE,
    CatchGame,
)

RUNS = 1000
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Chance:
    """`runs_by_catch[n]` random runs caught n boxes; at least 90% caught from `low` to `high`.

    `p_value` is how often luck does as well as the player.
    """

    runs_by_catch: list[int]
    mean: float
    low: int
    high: int
    p_value: float
    above_chance: bool


def judge(runs_by_catch: Sequence[int], caught: int) -> Chance:
    catches = np.repeat(np.arange(len(runs_by_catch)), runs_by_catch)
    low, high = np.quantile(catches, [0.05, 0.95], method="inverted_cdf")
    p_value = (1 + int((catches >= caught).sum())) / (1 + len(catches))
    mean = float(catches.mean())
    return Chance(list(runs_by_catch), mean, int(low), int(high), p_value, p_value <= SIGNIFICANCE)


def chance_of(game: CatchGame) -> Chance:
    stretches = game.stretches()
    rng = np.random.default_rng([game.seed, 1])
    order = rng.permuted(np.tile(np.arange(len(stretches)), (RUNS, 1)), axis=1)
    durations_s = np.array([stretch.duration_s for stretch in stretches])[order]
    directions = np.array([DIRECTIONS[stretch.label] for stretch in stretches])[order]
    catches = replay_catches(game, durations_s, directions * rng.choice([-1, 1], (RUNS, 1)))
    return judge(np.bincount(catches, minlength=len(game.boxes) + 1).tolist(), sum(game.caught))


def pooled_runs(rounds: Sequence[Sequence[int]]) -> list[int]:
    """`runs_by_catch` for the total of several rounds: each random run plays them all."""
    rng = np.random.default_rng(0)
    totals = np.zeros(RUNS, dtype=np.int64)
    for runs in rounds:
        totals += rng.permutation(np.repeat(np.arange(len(runs)), runs))
    return [int(count) for count in np.bincount(totals)]


def replay_catches(game: CatchGame, durations_s: Floats, directions: Ints) -> Ints:
    """Boxes caught by many steerers at once. Both arrays are (n_runs, n_stretches)."""
    n_runs, n_stretches = durations_s.shape
    lanes = np.full((n_runs, n_stretches), START_LANE)
    speeds = directions * SPEED_LANES_PER_S
    for step in range(n_stretches - 1):
        moved = speeds[:, step] * durations_s[:, step]
        lanes[:, step + 1] = np.clip(lanes[:, step] + moved, 0, LANES - 1)
    starts_s = game.start_s + np.cumsum(durations_s, axis=1) - durations_s
    catches = np.zeros(n_runs, dtype=np.int64)
    for box in game.boxes:
        at = np.arange(n_runs), (starts_s < box.lands_s).sum(axis=1) - 1
        bar = np.clip(lanes[at] + speeds[at] * (box.lands_s - starts_s[at]), 0, LANES - 1)
        catches += (box.lane - bar >= -REACH_LANES) & (box.lane - bar < REACH_LANES)
    return catches
