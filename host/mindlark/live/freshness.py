"""Whether a live signal is still arriving, and whether a moment of it is recent."""

import math

LOST_S = 0.7  # with no samples. Some dongles send in bursts half a second apart
_STALE_S, _FRESH_AGAIN_S = 1.5, 0.5
_WINDOW_S, _LONGEST_WINDOW_S = 0.5, 2.0
_CATCHING_UP_S = 0.25


class Freshness:
    """Lag is the host's time less the signal's, and age is how far that is above its usual value.

    Arrival times alone cannot tell: after a pause, the system hands over old bytes as if new.
    A lag that stays put is no backlog but a source that fell behind, and so becomes the usual one.
    """

    def __init__(self, began_s: float = math.inf) -> None:
        self._usual_lag_s = began_s
        self._heard_s = self._last_lag_s = math.inf
        self._window = (-math.inf, math.inf)  # when it began, and the lag then
        self._was_stale = False

    def hear(self, newest_s: float, now_s: float) -> None:
        """Samples up to `newest_s` of the signal have just been read."""
        lag_s, (began_s, first_lag_s) = now_s - newest_s, self._window
        if now_s - began_s >= _WINDOW_S:
            if now_s - began_s < _LONGEST_WINDOW_S and lag_s > first_lag_s - _CATCHING_UP_S:
                self._usual_lag_s = first_lag_s
            self._window = (now_s, lag_s)
        # A read behind, so that signal which comes faster than real time is not taken for old.
        self._usual_lag_s = min(self._usual_lag_s, self._last_lag_s)
        self._heard_s, self._last_lag_s = now_s, lag_s

    def is_lost(self, now_s: float) -> bool:
        return now_s - self._heard_s > LOST_S

    def is_stale(self, time_s: float, now_s: float) -> bool:
        age_s = now_s - time_s - self._usual_lag_s
        self._was_stale = age_s > (_FRESH_AGAIN_S if self._was_stale else _STALE_S)
        return self._was_stale
