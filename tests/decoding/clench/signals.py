"""Real clenches, cut out and played in other rhythms, and what the decoder and the actions do."""

import numpy as np

import mindlark
from mindlark.actions.action import Action
from mindlark.actions.gestures import Gestures
from mindlark.tasks.descriptions import CLENCH

GESTURES = {"press": {}, "double": {"double": True}, "long": {"after_s": 1.0}}
_MIDDLE_S = 0.15  # of a bite, after its marker


def clenches(recording):
    return [marker for marker in recording.markers if marker.label == "clench"]


def with_samples(recording, samples, **info):
    info = mindlark.StreamInfo(
        **{
            "kind": "eeg",
            "rate_hz": recording.eeg.info.rate_hz,
            "channels": tuple(f"Ch{at + 1}" for at in range(samples.shape[1])),
        }
        | info
    )
    return mindlark.Recording((mindlark.Stream(info, samples),), recording.markers)


def bites(recording, periods_s, rng):
    """One of its brief clenches for each period, between stretches of its own rest."""
    eeg, brief = recording.eeg, [one for one in clenches(recording) if one.duration_s < 0.5]
    rest = (0.0, 3.0)
    middles_s = [one.time_s + _MIDDLE_S for one in rng.permutation(brief)]
    spans = [
        (at_s - s / 2, at_s + s / 2) for at_s, s in zip(middles_s * 2, periods_s, strict=False)
    ]
    parts = [np.zeros((1, len(eeg.info.channels)))]
    for start_s, stop_s in (rest, *spans, rest, rest):
        part = eeg.samples[eeg.index_at(start_s) : eeg.index_at(stop_s)]
        parts.append(part - part[0] + parts[-1][-1])
    return with_samples(recording, np.vstack(parts[1:]))


def chewing(recording, period_s, rng):
    return bites(recording, period_s * rng.uniform(0.9, 1.1, round(20 / period_s)), rng)


def decided(recording, model=None):
    return list(mindlark.decode(model or mindlark.clench_model(), recording))


def fired(decisions, *names):
    """The time and name of each gesture that fires, if one actions file has them all."""
    actions = [Action(1, "clench", name, "key", "a", **GESTURES[name]) for name in names]
    gestures = Gestures(actions, CLENCH)
    return [
        (made.time_s, action.name)
        for made in decisions
        for action in gestures.advance(made.time_s, bool(made.command), not made.label)
    ]


def switch_ons_s(decisions):
    return np.array([time_s for time_s, _ in fired(decisions, "press")])


def delays_s(ons_s, markers):
    """For each marker, those of the switch-ons from 0.2 s before it to 0.6 s after."""
    return [ons_s[abs(ons_s - one.time_s - 0.2) <= 0.4] - one.time_s for one in markers]


def hits(recording, model=None):
    ons_s = switch_ons_s(decided(recording, model))
    return np.mean([len(one) > 0 for one in delays_s(ons_s, clenches(recording))])
