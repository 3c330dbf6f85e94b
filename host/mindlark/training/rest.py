"""When, in a recording, the person was doing nothing."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mindlark.core import Bools, Floats, Marker, Recording
from mindlark.core.recording import marker_key
from mindlark.tasks import imagery
from mindlark.tasks.descriptions import IMAGERY


@dataclass(frozen=True)
class Rest:
    """`effort_end_s` is when the last effort before it ended."""

    start_s: float
    stop_s: float
    effort_end_s: float = -math.inf

    def shifted(self, by_s: float) -> "Rest":
        return Rest(self.start_s + by_s, self.stop_s + by_s, self.effort_end_s + by_s)


def at_rest(rests: Sequence[Rest], times_s: Floats, after_s: float, into_s: float = 0.0) -> Bools:
    """Which times are `into_s` into a rest, and `after_s` past the last effort."""
    resting = np.zeros(len(times_s), bool)
    for rest in rests:
        first_s = max(rest.start_s + into_s, rest.effort_end_s + after_s)
        first, stop = times_s.searchsorted([first_s - 1e-6, rest.stop_s - 1e-6])
        resting[first:stop] = True
    return resting


def find_rests(
    recording: Recording, trials: Sequence[tuple[float, float]], rest: Collection[str]
) -> tuple[Rest, ...]:
    """`trials` are starts and ends in seconds, and `rest` the markers of doing nothing.

    Mindlark's own imagery recordings need none: they have their own, and a cross before each cue.
    """
    is_own = recording.task == IMAGERY.name
    keys = {marker_key(label) for label in (*rest, *(imagery.REST_MARKERS if is_own else ()))}
    resting = [marker for marker in recording.markers if marker_key(marker.label) in keys]
    spans = [(marker.time_s, _end_s(marker, recording)) for marker in resting]
    efforts = list(trials)
    if is_own:
        spans += [(start_s - imagery.LEAD_IN_S, start_s) for start_s, _ in trials]
        efforts += _other_efforts(recording.markers, keys)
    efforts.sort()
    return tuple(part for span in sorted(spans) for part in rests_between(efforts, *span))


def _end_s(marker: Marker, recording: Recording) -> float:
    """A marker with no duration lasts until the next."""
    if marker.duration_s:
        return marker.time_s + marker.duration_s
    later_s = (other.time_s for other in recording.markers if other.time_s > marker.time_s)
    return min(later_s, default=recording.duration_s)


def _other_efforts(
    markers: Sequence[Marker], rest: Collection[str | float]
) -> Iterator[tuple[float, float]]:
    """Cues that were cut short, and Catch's moves that are too brief to be trials."""
    for marker in markers:
        label = marker.label.removeprefix("cue/")
        duration_s = marker.duration_s if label == marker.label else imagery.CUE_S
        if duration_s and marker_key(label) not in rest:
            yield marker.time_s, marker.time_s + duration_s


def rests_between(
    efforts: Sequence[tuple[float, float]], start_s: float, stop_s: float
) -> Iterator[Rest]:
    """The parts of a stretch that lie outside the `efforts`, which are in order of time."""
    ended_s = -math.inf
    for begins_s, ends_s in [*efforts, (math.inf, math.inf)]:
        if max(start_s, ended_s) < min(stop_s, begins_s):
            yield Rest(max(start_s, ended_s), min(stop_s, begins_s), ended_s)
        if begins_s >= stop_s:
            return
        ended_s = max(ended_s, ends_s)
