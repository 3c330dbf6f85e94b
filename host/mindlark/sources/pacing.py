"""Playing a source's timeline against the wall clock."""

import math
import time

from mindlark.core import MindlarkError
from mindlark.core.clock import host_time_s

_PAUSE_S = 1.0


class Pacer:
    """Holds a source to `speed` source seconds per second. None means as fast as possible."""

    def __init__(self, speed: float | None) -> None:
        if speed is not None and not 0 < speed < math.inf:
            raise MindlarkError(
                f"Cannot play at speed {speed:g}.", "Give a speed above 0; 1 is real time."
            )
        self.speed = speed
        self._started_s: float | None = None
        self._reached_s = 0.0

    def wait_until(self, time_s: float) -> None:
        """Block until source time `time_s` is due. Source time 0 is the moment of the first call.

        Every wait counts from that moment, so a late wake-up does not add up to drift. Real
        time goes on through a pause, as a headset does. Any other speed takes up where it was.
        """
        self._reached_s = time_s
        if self.speed is None:
            return
        now_s = host_time_s()
        if self._started_s is None:
            self._started_s = now_s
        early_s = self._started_s + time_s / self.speed - now_s
        if early_s > 0:
            time.sleep(early_s)
        elif early_s < -_PAUSE_S and self.speed != 1:
            self._started_s -= early_s

    def timeline_s(self, monotonic_s: float) -> float:
        """The source time due at a moment; when unpaced, the time that the source has reached."""
        if self.speed is None or self._started_s is None:
            return self._reached_s
        return (monotonic_s - self._started_s) * self.speed
