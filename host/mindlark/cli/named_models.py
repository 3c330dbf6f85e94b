"""The names that stand in for a model file: `prior` and `ssvep`."""

from typing import TYPE_CHECKING

from mindlark.cli.common import warn_all
from mindlark.core import MindlarkError
from mindlark.core.channels import is_auxiliary

if TYPE_CHECKING:
    from mindlark.decoding.model import Model
    from mindlark.outputs.osc import OscOutput
    from mindlark.sources.base import Source

PRIOR, SSVEP = "prior", "ssvep"
MODEL_HELP = "A model file or, with no calibration, `ssvep` for lights or `prior` for imagery."


def refuse_frequencies(model: str, frequencies: str | None) -> None:
    if frequencies is not None and model != SSVEP:
        raise MindlarkError(
            f"--frequencies does not apply to {model}.",
            "Leave it out, since a model file has its own, or give `ssvep` in place of the model.",
        )


def ssvep_for_source(
    frequencies: str | None, source: "Source", named: tuple[str, ...] | None
) -> "Model":
    """A live source has already taken `named` as its electrodes. Of a file, they are picked."""
    from mindlark.decoding.ssvep.model import ssvep_model

    held = source.streams[source.eeg_stream].channels
    offered = held if named else [name for name in held if not is_auxiliary(name)]
    model = ssvep_model(frequencies, named if named and source.recording else offered, source.name)
    if len(model.channels) < len(held):
        warn_all([f"The lights are decoded from {', '.join(model.channels)}."])
    spare = [name for info in source.streams for name in info.channels if is_auxiliary(name)]
    if spare and not any(map(is_auxiliary, model.channels)):
        flag = f'--channels "{",".join((*model.channels, spare[0]))}"'
        warn_all([f"If {spare[0]} has an electrode on the back of the head, add {flag}."])
    return model


def warn_of_lights(model: "Model", output: "OscOutput | None" = None) -> None:
    """Of frequencies or electrodes that are unwise, and of a receiver whose targets differ."""
    from mindlark.decoding.ssvep.model import KIND, model_lights, model_notes
    from mindlark.outputs.targets import targets_note

    if model.kind != KIND:
        return
    warn_all(model_notes(model))
    targets_hz = output.targets_hz() if output else None
    if targets_hz is not None and (note := targets_note(targets_hz, model_lights(model))):
        warn_all([note])
