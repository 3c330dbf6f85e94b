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
    return model


def warn_of_lights(model: "Model", output: "OscOutput | None" = None) -> None:
    """Of frequencies or electrodes that are unwise, and of a receiver whose targets differ."""
    from mindlark.decoding.ssvep.model import KIND, model_lights, model_notes

    if model.kind != KIND:
        return
    warn_all(model_notes(model))
    targets_hz = output.targets_hz() if output else None
    wanted_hz = list(model_lights(model).values())[:2]
    if targets_hz == ():
        warn_all(
            [
                "The receiver's targets are off, so the lights must come from elsewhere. "
                "`mindlark flash receiver --frequencies` turns them on."
            ]
        )
    elif targets_hz and any(abs(a - b) > 0.01 for a, b in zip(targets_hz, wanted_hz, strict=False)):
        left_hz, right_hz = targets_hz
        warn_all(
            [
                f"The receiver's targets flicker at {left_hz:g} and {right_hz:g} Hz, which this "
                f"decoder will not follow. Use `ssvep --frequencies left={left_hz:g},right="
                f"{right_hz:g}`."
            ]
        )
