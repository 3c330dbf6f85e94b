"""Catch: a bar moves left and right under falling boxes. These are all of its rules.

Places are in lanes, 0 at the middle of the leftmost. Times are on the source's sample clock.
The bar covers one lane wherever it stands and each lane gets as many boxes as the others, so no
place is better than another to wait in.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from mindlark.core import Marker, MindlarkError
from mindlark.tasks.imagery import EPOCH_S
from mindlark.tasks.sides import side_of

LANES = 4
START_LANE = (LANES - 1) / 2
REACH_LANES = 0.5
# One lane takes longer than an imagery epoch: a plain move is a trial to train on, and a decoder
# that answers 2 s late overshoots by less than the bar's reach.
SPEED_LANES_PER_S = 1 / 4.5
BOX_EVERY_S = 11.0  # two lanes, and that delay
LEAD_IN_S = 3.0  # the bar waits while a decoder's window fills
MOST_BOXES = 100
DIRECTIONS = {"none": 0, "left": -1, "right": 1, "both": 0}
HOLD_EVENTS = {"left hold": "left", "right hold": "right"}

_LONGEST_JUMP_LANES = 2
_UNDER_LANES = 0.1


@dataclass(frozen=True)
class Box:
    """A `heavy` box asks a player on the keys to wait under it with both held."""

    lane: int
    lands_s: float
    heavy: bool


def deal_boxes(count: int, seed: int, start_s: float = 0.0) -> list[Box]:
    """Every lane once in each `LANES` boxes, and each box within reach of the one before."""
    if not 0 < count <= MOST_BOXES or count % LANES:
        raise MindlarkError(
            f"A round cannot have {count} boxes.",
            f"Choose a multiple of {LANES}, up to {MOST_BOXES}.",
        )
    if seed < 0:
        raise MindlarkError(f"The seed {seed} is negative.", "Give a seed of 0 or more.")
    rng = np.random.default_rng(seed)
    lanes: list[int] = []
    while len(lanes) < count:
        block = rng.permutation(LANES).tolist()
        if all(0 < abs(a - b) <= _LONGEST_JUMP_LANES for a, b in pairwise(lanes[-1:] + block)):
            lanes += block
    # Only a short move leaves time to wait. Half of those waits are at rest, half with both keys.
    heavy = [n for n in range(1, count) if abs(lanes[n] - lanes[n - 1]) == 1][::2]
    return [
        Box(lane, start_s + (number + 1) * BOX_EVERY_S, number in heavy)
        for number, lane in enumerate(lanes)
    ]


def longest_streak(caught: Sequence[bool]) -> int:
    return max((len(list(run)) for hit, run in groupby(caught) if hit), default=0)


class CatchGame:
    """One round. The outcome depends on when it was steered, not on how often it is advanced."""

    def __init__(self, boxes: int, seed: int, now_s: float = 0.0) -> None:
        self.seed = seed
        self.now_s = now_s
        self.start_s = now_s + LEAD_IN_S
        self.boxes = deal_boxes(boxes, seed, self.start_s)
        self.end_s = self.boxes[-1].lands_s
        self.caught: list[bool] = []
        self._changes = [(self.start_s, "none")]
        self._lane_at_change = START_LANE

    @property
    def over(self) -> bool:
        return len(self.caught) == len(self.boxes)

    @property
    def steering(self) -> str:
        return self._changes[-1][1]

    @property
    def bar_lane(self) -> float:
        return self._lane_at(self.now_s)

    def advance(self, time_s: float) -> None:
        self.now_s = min(max(self.now_s, time_s), self.end_s)
        while not self.over and (box := self.boxes[len(self.caught)]).lands_s <= self.now_s:
            offset = box.lane - self._lane_at(box.lands_s)
            self.caught.append(-REACH_LANES <= offset < REACH_LANES)

    def steer(self, time_s: float, label: str | None) -> None:
        """From `time_s` on. An abstention, or a class that is no direction, holds the bar still.

        News that comes late counts from when it happened, but never undoes a box that has landed.
        """
        self.advance(time_s)
        state = "both" if label == "both" else side_of(label or "") or "none"
        if self.over or state == self.steering:
            return
        landed_s = self.boxes[len(self.caught) - 1].lands_s if self.caught else self.start_s
        time_s = max(time_s, landed_s, self._changes[-1][0])
        self._lane_at_change = self._lane_at(time_s)
        self._changes.append((time_s, state))

    def advice(self) -> str:
        """What a good player would hold now."""
        if self.over or self.now_s < self.start_s:
            return "none"
        box = self.boxes[len(self.caught)]
        offset = box.lane - self.bar_lane
        moving = DIRECTIONS[self.steering] * offset > 0
        if abs(offset) > (_UNDER_LANES if moving else REACH_LANES - _UNDER_LANES):
            return "right" if offset > 0 else "left"
        return "both" if box.heavy else "none"

    def stretches(self, finished: bool = False) -> list[Marker]:
        """The steering so far, end to end: none, left, right or both, each with its duration.

        `finished` leaves out the one that still goes on.
        """
        ends_s = [time_s for time_s, _ in self._changes[1:]] + ([] if finished else [self.now_s])
        return [
            Marker(time_s, state, end_s - time_s)
            for (time_s, state), end_s in zip(self._changes, ends_s, strict=False)
            if end_s > time_s
        ]

    def _lane_at(self, time_s: float) -> float:
        since_s, state = self._changes[-1]
        moved = DIRECTIONS[state] * SPEED_LANES_PER_S * max(0.0, time_s - since_s)
        return min(max(self._lane_at_change + moved, 0.0), LANES - 1.0)


def stretch_markers(stretch: Marker) -> list[Marker]:
    """The stretch, and a second marker if it is a hold that fills an imagery epoch."""
    hold = f"{stretch.label} hold"
    if hold in HOLD_EVENTS and stretch.duration_s >= EPOCH_S[1]:
        return [stretch, Marker(stretch.time_s, hold, stretch.duration_s)]
    return [stretch]
