"""Population priors: `riemann` models fitted on many people, which run with no calibration.

A prior also holds its weights refitted without each of its people, and what it takes to recognise
them. Given a recording of one, it leaves that person out, so it never scores on data that it was
fitted on.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from mindlark.core import Advice, MindlarkError, Option, Recording, StreamInfo
from mindlark.core.channels import (
    IMAGERY_MONTAGES,
    channel_key,
    find_channels,
    has_channels,
    naming_advice,
)
from mindlark.core.fingerprints import fingerprints
from mindlark.decoding.feature_classifiers import index_array
from mindlark.decoding.front_end import band_count, recording_windows
from mindlark.decoding.imagery.intent import switch_weights
from mindlark.decoding.model import Model, damaged_model, task_of
from mindlark.decoding.model_file import load_model
from mindlark.decoding.ready_made import ModelRequest
from mindlark.decoding.switch import has_switch
from mindlark.dsp import spd
from mindlark.tasks.descriptions import IMAGERY

_SHIPPED = Path(__file__).parents[1] / "prior_files"
# The spread of log eigenvalues between two means of 8 channels. For the shipped priors' people,
# half a minute of a run lies within 0.24 of that run, and never within 0.34 of another's.
_SAME_PERSON_DISTANCE = 0.3
_FULL_CHANNELS = 8
_FEWEST_CHANNELS = 6  # with fewer, people look too much alike
_WINDOWS, _WINDOW_STEP = 1200, 10  # one a second, for two minutes


class SeveralKnownPeopleError(MindlarkError):
    """A prior can leave out only one person."""


def load_prior(prior: str | Path = "recommended", unseen: Iterable[Recording] = ()) -> Model:
    """A montage's shipped prior, or a prior's file, without the person behind `unseen`."""
    path = _SHIPPED / f"{prior}.mlk" if prior in IMAGERY_MONTAGES else Path(prior)
    if (task := task_of(model := load_model(path))) is not IMAGERY:
        raise MindlarkError(
            f"{prior} is a model for {task.subject}, not a prior for imagery.",
            "Give a file that `mindlark prior` wrote, or leave --prior out.",
        )
    return leave_out(model, unseen)


def ready_made(request: ModelRequest) -> tuple[Model, list[str]]:
    if request.eeg:
        return prior_for_source(request.eeg, request.where), []
    return load_prior(montage_holding(request.channels or ()) or "recommended"), []


def leave_out(model: Model, recordings: Iterable[Recording]) -> Model:
    """A prior as if it had never met these recordings' person. Other models pass unchanged."""
    people = model.settings.get("people")
    if people is None:
        return model
    met = list({number for item in recordings if (number := recognise(model, item)) is not None})
    if not met:
        return model
    if len(met) > 1:
        raise SeveralKnownPeopleError(
            f"These recordings come from {len(met)} of the people that the prior was built on, "
            "so a score with it would be too good.",
            "Give one person's recordings, or add --prior none.",
        )
    without = {
        name: model.array(f"{name}_without", len(people), *model.arrays[name].shape)[met[0]]
        for name in ("weights", "population_reference", "switch_weights")
        if name in model.arrays
    }
    return replace(
        model, settings=model.settings | {"left_out": met[0]}, arrays=model.arrays | without
    )


def montage_holding(channels: Sequence[str]) -> str | None:
    """The first montage with a prior that includes all of `channels`."""
    holding = (name for name, held in IMAGERY_MONTAGES.items() if has_channels(held, channels))
    return next(holding, None)


def prior_for_source(info: StreamInfo, where: str) -> Model:
    """The shipped prior of the first montage that the stream carries."""
    for name, channels in IMAGERY_MONTAGES.items():
        if has_channels(info.channels, channels):
            return load_prior(name)
    known = "; ".join(f"{name}: {', '.join(held)}" for name, held in IMAGERY_MONTAGES.items())
    raise MindlarkError(
        f"No prior fits the channels of {where} ({', '.join(info.channels)}).",
        Advice(
            "Train a model, or use one of these montages, which ",
            Option("channels"),
            f" names for a board. {known}.{naming_advice(info.channels, 'recommended')}",
        ),
    )


def narrow(prior: Model, channels: Sequence[str]) -> Model:
    """The prior on some of its channels, in a new order.

    Symmetric whitening keeps each row tied to its electrode, so dropping rows is a fair start.
    """
    kept = find_channels(prior.channels, channels, "The prior")
    weights = {"weights": prior.array("weights", None, len(prior.channels), len(prior.channels))}
    if has_switch(prior):
        weights["switch_weights"] = switch_weights(prior)
    narrowed = {name: array[..., kept, :][..., kept] for name, array in weights.items()}
    return replace(prior, channels=tuple(channels), arrays=prior.arrays | narrowed)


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
