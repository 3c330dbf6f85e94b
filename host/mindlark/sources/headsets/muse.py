"""A Muse: muselsl's stream if one is running, else the headband itself through BrainFlow."""

from collections.abc import Sequence

from mindlark.core import MindlarkError
from mindlark.core.errors import AbsentError
from mindlark.sources.base import Source
from mindlark.sources.headsets.brainflow import BrainFlowSource
from mindlark.sources.headsets.lsl import LslSource
from mindlark.sources.headsets.lsl_discovery import choose, list_streams

_LOOK_S = 1.5
_BOARDS = {"2": "muse_2", "s": "muse_s", "2016": "muse_2016", "athena": "muse_s_athena"}


def open_muse(model: str = "", *, channels: Sequence[str] | None = None) -> Source:
    """Naming a `model` goes straight to Bluetooth."""
    if model and model.lower() not in _BOARDS:
        choices = ", ".join(f"muse:{name}" for name in _BOARDS)
        raise MindlarkError(f"There is no Muse called {model}.", f"Use muse, or {choices}.")
    if not model and (name := _streaming_muse()):
        return LslSource(name, channels=channels)
    try:
        return BrainFlowSource(_BOARDS[model.lower() or "2"], channels=channels)
    except AbsentError as error:
        raise AbsentError(
            f"No Muse was found. {error.cause}",
            "Switch it on and close the Muse app, or run `muselsl stream`. For another model than "
            "the Muse 2, use muse:s, muse:2016 or muse:athena.",
        ) from error


def _streaming_muse() -> str | None:
    try:
        seen = list_streams(_LOOK_S)
    except MindlarkError:  # BrainFlow needs no LSL
        return None
    muses = [one for one in seen if one.is_eeg and one.name.casefold().startswith("muse")]
    return choose(muses, "", _LOOK_S).name if muses else None
