"""Whether a recording comes from one of the people behind a prior."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from mindlark.core.channels import channel_key
from mindlark.core.fingerprints import fingerprints
from mindlark.core.recording import Recording
from mindlark.decoding.feature_classifiers import index_array
from mindlark.decoding.front_end import band_count, recording_windows
from mindlark.decoding.model import Model, damaged_model
from mindlark.dsp import spd

# The spread of log eigenvalues between two means of 8 channels. For the shipped priors' people,
# half a minute of a run lies within 0.24 of that run, and never within 0.34 of another's.
_SAME_PERSON_DISTANCE = 0.3
_FULL_CHANNELS = 8
_FEWEST_CHANNELS = 6  # with fewer, people look too much alike
_WINDOWS, _WINDOW_STEP = 1200, 10  # one a second, for two minutes


def recognise(prior: Model, recording: Recording) -> int | None:
    """The person's number: by the very samples or, in an altered copy, by their covariances."""
    people = prior.settings["people"]
    if not isinstance(people, list) or not all(isinstance(person, str) for person in people):
        raise damaged_model("The prior", "its list of people is wrong")
    prints = fingerprints(recording.eeg)
    for number, person in enumerate(people):
        if set(prints.values()) & set(person.split()):
            return number
    lively = [at for at, name in enumerate(prior.channels) if channel_key(name) in prints]
    return _resembled(prior, recording, lively) if len(lively) >= _FEWEST_CHANNELS else None


def _resembled(prior: Model, recording: Recording, kept: Sequence[int]) -> int | None:
    size = len(prior.channels)
    known = prior.array("run_means", None, band_count(prior), size, size)[..., kept, :][..., kept]
    owners = index_array(prior, "run_people", len(known), 0, len(prior.settings["people"]))
    if np.linalg.eigvalsh(known).min() <= 0:
        raise damaged_model("The prior", "its array 'run_means' is not positive definite")
    seen = replace(prior, channels=tuple(prior.channels[at] for at in kept))
    windows = islice(recording_windows(seen, recording), 0, _WINDOWS, _WINDOW_STEP)
    covariances = np.array([window.covariances for window in windows])
    if not len(covariances):
        return None
    mean = spd.riemannian_mean(spd.shrink(covariances, prior.number("shrinkage", 1e-9, 1)))
    whitener = spd.power(mean, -0.5)
    logs = np.log(np.linalg.eigvalsh(whitener @ known @ whitener))
    # A gain or a filter scales a band on all channels alike, which moves only the mean.
    distances = (logs - logs.mean(axis=-1, keepdims=True)).std(axis=(1, 2))
    limit = _SAME_PERSON_DISTANCE * min(1, len(kept) / _FULL_CHANNELS)
    return int(owners[distances.argmin()]) if distances.min() < limit else None
