"""A board's sample clock against the host's, from when samples arrive.

Samples arrive late and in bursts, but never early. So the fit is the line under all arrivals that
lies closest to them: an edge of their lower convex hull. No delay can lift it.
"""

from collections import deque
from dataclasses import dataclass

_FITTED_SECONDS = 120  # short enough to follow an oscillator as it warms
_FEWEST_FOR_SLOPE = 5
_PAUSE_S = 0.25
_CATCH_UP_S = 3.0

_Point = tuple[float, float]  # timeline seconds, host seconds


@dataclass(frozen=True)
class _Line:
    timeline_s: float
    host_s: float
    slope: float  # host seconds per timeline second

    def timeline_at(self, host_s: float) -> float:
        return self.timeline_s + (host_s - self.host_s) / self.slope


class SampleClock:
    """One thread may `observe` while others ask."""

    def __init__(self, started_host_s: float) -> None:
        self._line = _Line(0.0, started_host_s, 1.0)
        self._earlier: list[tuple[float, _Line]] = []  # each with the host time at which it ended
        self._promptest: deque[_Point] = deque(maxlen=_FITTED_SECONDS)  # one a second
        self._last_host_s = started_host_s
        self.speed: float | None = None  # timeline seconds per host second, once it is known
        self.longest_wait_s = 0.0  # between arrivals, in the last whole second
        self._wait_s = 0.0
        self.stalled_s = 0.0  # how far the last pause that was never caught up set it back
        self._pause: tuple[float, float] | None = None  # its end, and the lag before it
        self._lag_s = 0.0

    def observe(self, timeline_s: float, host_s: float) -> None:
        """The sample at `timeline_s` was the newest that had arrived at `host_s`."""
        points = self._promptest
        wait_s = host_s - self._last_host_s if points else 0.0
        self._wait_s, self._last_host_s = max(self._wait_s, wait_s), host_s
        if wait_s > _PAUSE_S and self._pause is None:
            self._pause = (host_s, self._lag_s)
        if self._is_catching_up(timeline_s, host_s):
            return
        if not points or int(timeline_s) != int(points[-1][0]):
            if len(points) >= _FEWEST_FOR_SLOPE:
                self._line = _line_under(list(points))
                self.speed = 1 / self._line.slope
            self.longest_wait_s, self._wait_s = self._wait_s, 0.0
            points.append((timeline_s, host_s))
        elif host_s - points[-1][1] < (timeline_s - points[-1][0]) * self._line.slope:
            points[-1] = (timeline_s, host_s)
        is_first = points[0] == (timeline_s, host_s)
        if is_first or self._line.timeline_at(host_s) < timeline_s:
            self._line = _Line(timeline_s, host_s, self._line.slope)
        self._lag_s = self._line.timeline_at(host_s) - timeline_s

    def _is_catching_up(self, timeline_s: float, host_s: float) -> bool:
        """What a pause held up says nothing of the rate, so no slope is fitted through it."""
        if self._pause is not None:
            ended_s, lag_s = self._pause
            if (late_s := self._line.timeline_at(host_s) - timeline_s - lag_s) > _PAUSE_S:
                if host_s - ended_s < _CATCH_UP_S:
                    return True
                self.stalled_s = late_s
                self.restart(timeline_s, host_s)
            self._pause = None
        return False

    def restart(self, timeline_s: float, host_s: float) -> None:
        """The board began to count anew. Earlier moments keep the line that they had."""
        self._earlier.append((host_s, self._line))
        self._line = _Line(timeline_s, host_s, self._line.slope)
        self._promptest.clear()
        self._pause = None

    def timeline_s(self, host_s: float) -> float:
        line = next((line for end_s, line in self._earlier if host_s < end_s), self._line)
        return line.timeline_at(host_s)


def _line_under(points: list[_Point]) -> _Line:
    hull: list[_Point] = []
    for point in points:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    middle_s = sum(timeline_s for timeline_s, _ in points) / len(points)
    right = next(position for position, point in enumerate(hull) if point[0] > middle_s)
    slope = _slope(hull[right - 1], hull[right])
    return _Line(*hull[right], slope if slope > 0 else 1.0)


def _slope(left: _Point, right: _Point) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])
