"""Another clock of this computer, against `host_time_s()`."""

from collections.abc import Callable

from mindlark.core.clock import host_time_s


class ClockOffset:
    """Two clocks cannot be read at once, and a thread can be held up between the two readings.

    So each reading only bounds the offset, and the estimate moves no further than the bounds ask.
    The other clock may be behind by up to `step_s`, as `time.time` is on Windows.
    """

    def __init__(self, clock: Callable[[], float], step_s: float = 0.0) -> None:
        self._clock, self._step_s = clock, step_s
        self._zero_s = 0.0
        self.zero_s()

    def zero_s(self) -> float:
        """The `host_time_s()` at which the other clock read 0."""
        before_s, other_s, after_s = host_time_s(), self._clock(), host_time_s()
        earliest_s, latest_s = before_s - other_s - self._step_s, after_s - other_s
        self._zero_s = min(max(self._zero_s, earliest_s), latest_s)
        return self._zero_s
