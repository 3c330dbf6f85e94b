"""Motor imagery: cues to imagine moving the left or the right hand."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from mindlark.core import Marker, MindlarkError

EVENTS = {"left": "left", "right": "right"}
CUE_S = 4.0
EPOCH_S = (0.5, 3.5)  # after the cue: what a decoder is trained and scored on
REST_S = (2.0, 3.0)
LEAD_IN_S = 4.0
CALIBRATION_TRIALS = 80
CALIBRATION_LIMITS = (10, 400)  # training needs five trials of each side
RUN_TRIALS = 20


@dataclass(frozen=True)
class PlannedTrial:
    """`rest_s` follows the cue. Runs count from 0, and a break lies between two."""

    side: str
    rest_s: float
    run: int


def calibration_plan(trials: int, seed: int) -> list[PlannedTrial]:
    """Runs of about equal length, each with as many left cues as right, in random order."""
    fewest, most = CALIBRATION_LIMITS
    if trials % 2 or not fewest <= trials <= most:
        raise MindlarkError(
            f"Cannot calibrate with {trials} cues.", f"Give an even number from {fewest} to {most}."
        )
    rng = np.random.default_rng(seed)
    runs = -(-trials // RUN_TRIALS)
    pairs_before = [trials // 2 * run // runs for run in range(runs + 1)]
    return [
        PlannedTrial(str(side), rng.uniform(*REST_S), run)
        for run, (first, last) in enumerate(pairwise(pairs_before))
        for side in rng.permutation(list(EVENTS) * (last - first))
    ]


def imagery_schedule(trials: int, seed: int) -> list[Marker]:
    """Cues in random order, as many left as right. An odd count gives one side one more."""
    if trials < 1:
        raise MindlarkError(f"Cannot cue {trials} trials.", "Ask for at least one trial.")
    return list(islice(imagery_cues(seed, block_trials=trials), trials))


def imagery_cues(seed: int, block_trials: int = 10) -> Iterator[Marker]:
    """Cues without end, balanced within each block of `block_trials`."""
    if seed < 0:
        raise MindlarkError(f"The seed {seed} is negative.", "Give a seed of 0 or more.")
    rng = np.random.default_rng(seed)
    time_s = LEAD_IN_S
    while True:
        sides = list(EVENTS) * ((block_trials + 1) // 2)
        rng.shuffle(sides)
        for side in sides:
            yield Marker(time_s, side, CUE_S)
            time_s += CUE_S + rng.uniform(*REST_S)
