"""A running mean that follows slow changes of the signal, with no labels."""

from collections import deque
from collections.abc import Callable

from mindlark.core import Floats


def straight_line(start: Floats, end: Floats, fraction: float) -> Floats:
    return start + fraction * (end - start)


class AdaptiveReference:
    """Moves along `path` toward one window in `every`, `lag` such steps late.

    The lag keeps a thought in progress out of its own reference. `start` counts as
    `start_weight` windows; without one, the first window is the start. The step shrinks as in an
    average, down to 1 / `memory`.
    """

    def __init__(
        self,
        path: Callable[[Floats, Floats, float], Floats],
        start: Floats | None,
        start_weight: float,
        memory: float,
        every: int,
        lag: int,
    ) -> None:
        self._path = path
        self._mean = start
        self._weight = 0.0 if start is None else start_weight
        self._memory = memory
        self._every = every
        self._lag = lag
        self._waiting: deque[Floats] = deque()
        self._windows = 0

    def advance(self, window: Floats, skipped: int = 0) -> Floats:
        """Take a window, `skipped` after the next. The mean is the same object until it moves."""
        self._windows += skipped
        if self._mean is None:
            self._mean = window
        if self._windows % self._every == 0:
            self._waiting.append(window)
            if len(self._waiting) > self._lag:
                self._weight = min(self._weight + 1, self._memory)
                self._mean = self._path(self._mean, self._waiting.popleft(), 1 / self._weight)
        self._windows += 1
        return self._mean
