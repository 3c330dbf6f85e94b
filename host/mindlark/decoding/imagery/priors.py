"""Population priors: `riemann` models fitted on many people, which run with no calibration.

A prior also holds its weights refitted without each of its people, and what it takes to recognise
them. Given a recording of one, it leaves that person out, so it never scores on data that it was
fitted on.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from mindlark.core.channels import MONTAGES, find_channels, has_channels
from mindlark.core.errors import MindlarkError
from mindlark.core.recording import Recording, StreamInfo
from mindlark.decoding.imagery.recognition import recognise
from mindlark.decoding.model import Model
from mindlark.decoding.model_file import load_model

_SHIPPED = Path(__file__).with_name("prior_files")


class SeveralKnownPeopleError(MindlarkError):
    """A prior can leave out only one person."""


def load_prior(prior: str | Path = "recommended", unseen: Iterable[Recording] = ()) -> Model:
    """A montage's shipped prior, or a prior's file, without the person behind `unseen`."""
    path = _SHIPPED / f"{prior}.mlk" if prior in MONTAGES else Path(prior)
    return leave_out(load_model(path), unseen)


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
        name: model.array(f"{name}_without", len(people), None, None, None)[met[0]]
        for name in ("weights", "population_reference")
        if name in model.arrays
    }
    return replace(
        model, settings=model.settings | {"left_out": met[0]}, arrays=model.arrays | without
    )


def montage_holding(channels: Sequence[str]) -> str | None:
    """The first montage with a prior that includes all of `channels`."""
    return next((name for name, held in MONTAGES.items() if has_channels(held, channels)), None)


def prior_for_source(info: StreamInfo, where: str) -> Model:
    """The shipped prior of the first montage that the stream carries."""
    for name, channels in MONTAGES.items():
        if has_channels(info.channels, channels):
            return load_prior(name)
    known = "; ".join(f"{name}: {', '.join(channels)}" for name, channels in MONTAGES.items())
    raise MindlarkError(
        f"No prior fits the channels of {where} ({', '.join(info.channels)}).",
        "Name the electrodes if they have no names (--channel-names for a file, --channels for a "
        f"board), train a model, or use one of these montages. {known}.",
    )


def narrow(prior: Model, channels: Sequence[str]) -> Model:
    """The prior on some of its channels, in a new order.

    Symmetric whitening keeps each row tied to its electrode, so dropping rows is a fair start.
    """
    kept = find_channels(prior.channels, channels, "The prior")
    weights = prior.array("weights", None, len(prior.channels), len(prior.channels))
    arrays = prior.arrays | {"weights": weights[:, kept][:, :, kept]}
    return replace(prior, channels=tuple(channels), arrays=arrays)
