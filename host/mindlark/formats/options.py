"""What the user says about a file that does not say it itself."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mindlark.core import MindlarkError, Recording
from mindlark.core.channels import channel_key, parse_channels

Names = str | Sequence[str]


@dataclass(frozen=True)
class ReadOptions:
    """A reader takes what its format lacks. `read_recording` then gives the EEG channels their
    `channel_names`, and refuses a file whose own rate contradicts `rate_hz`."""

    rate_hz: float | None = None
    channel_names: tuple[str, ...] | None = None
    board: str | None = None

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not (math.isfinite(self.rate_hz) and self.rate_hz > 0):
            raise MindlarkError(
                f"{self.rate_hz:g} is not a sampling rate.", "Give --rate in Hz, such as 250."
            )


def read_options(
    rate_hz: float | None = None, channel_names: Names | None = None, board: str | None = None
) -> ReadOptions:
    """`channel_names` is a list, names with commas between them, or a montage."""
    if channel_names is None:
        return ReadOptions(rate_hz, None, board)
    text = channel_names if isinstance(channel_names, str) else ",".join(channel_names)
    return ReadOptions(rate_hz, parse_channels(text), board)


def with_channel_names(recording: Recording, names: Sequence[str] | None) -> Recording:
    """The recording with its main EEG stream's channels renamed, in order."""
    if names is None:
        return recording
    eeg = recording.eeg
    if not len(names) == len(set(map(channel_key, names))) == len(eeg.info.channels):
        raise MindlarkError(
            f"{recording.name} has {len(eeg.info.channels)} EEG channels, "
            "and --channel-names must name each once.",
            f"Give different names, in the order of: {', '.join(eeg.info.channels)}.",
        )
    renamed = replace(eeg, info=replace(eeg.info, channels=tuple(names)))
    return replace(recording, streams=tuple(renamed if s is eeg else s for s in recording.streams))
