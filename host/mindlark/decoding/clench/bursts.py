"""From muscle activity to the intent to clench: one burst at a time, and none in a run of them."""

from mindlark.dsp.muscle import Activity

RUN = "bursts keep coming, as in chewing or talking"
NOISIER = "the signal has become much noisier"

# A burst ends this far under its peak, though it may still be far above rest. The next must rise.
DROP_DB, RISE_DB, PEAK_FALL_DB = 10.0, 8.0, 1.5
# Shares of the full level. A burst too weak to be a command still counts towards a run.
BURST_INTENT, OFF_INTENT = 0.5, 0.3
# So many bursts, each starting within the gap of the last, are a run. It lasts until a calm.
RUN_BURSTS, RUN_GAP_HOPS, CALM_HOPS = 3, 15, 21
BRIDGED_HOPS = 3  # of a fault, through which a burst is kept
LONGEST_BURST_HOPS = 100  # after which it is taken for noise


class Bursts:
    """`advance` gives an intent from 0 to 1, or the reason that there is none."""

    def __init__(self, full_db: float) -> None:
        self._full_db = full_db
        self._intent = self._peak_db = self._last_db = 0.0
        self._trough_db: float | None = None  # since a burst was ended by its drop
        self._burst_hops = self._count = self._bridge_hops = 0
        self._since_onset_hops = CALM_HOPS

    def advance(self, activity: Activity | str) -> float | str:
        self._since_onset_hops = min(self._since_onset_hops + 1, CALM_HOPS)
        if self._since_onset_hops >= (CALM_HOPS if self._count >= RUN_BURSTS else RUN_GAP_HOPS):
            self._count = 0
        if isinstance(activity, str):
            # A lost packet must not cut a hold in two, nor a longer fault start it again.
            answer = self._intent if self._bridge_hops else activity
            if self._bridge_hops:
                self._bridge_hops -= 1
            elif self._burst_hops:
                self._burst_hops, self._trough_db = 0, self._peak_db
        else:
            answer = self._intent = self._shaped(activity)
            self._count_burst(answer)
            self._bridge_hops = BRIDGED_HOPS if self._burst_hops else 1
        if self._burst_hops > LONGEST_BURST_HOPS:
            self._burst_hops = self._bridge_hops = 0
            return NOISIER
        return RUN if self._count >= RUN_BURSTS else answer

    def _shaped(self, activity: Activity) -> float:
        now_db = activity.now_db
        if self._trough_db is not None:
            self._trough_db = min(self._trough_db, now_db)
            if now_db > self._trough_db + RISE_DB or now_db < OFF_INTENT * self._full_db:
                self._trough_db, self._peak_db = None, 0.0
        elif self._burst_hops and now_db < self._peak_db - DROP_DB:
            self._trough_db = now_db
        self._peak_db = max(self._peak_db - PEAK_FALL_DB, (now_db + self._last_db) / 2)
        self._last_db = now_db
        return activity.lasting_db / self._full_db if self._trough_db is None else 0.0

    def _count_burst(self, intent: float) -> None:
        if self._burst_hops:
            self._burst_hops = self._burst_hops + 1 if intent > OFF_INTENT else 0
        elif intent > BURST_INTENT:
            self._burst_hops, self._since_onset_hops = 1, 0
            self._count = min(self._count + 1, RUN_BURSTS)
