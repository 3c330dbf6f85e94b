"""What the user says about a file that does not say it itself."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mindlark.core import MindlarkError
from mindlark.core.channels import parse_channels

Names = str | Sequence[str]


@dataclass(frozen=True)
class ReadOptions:
    """A reader takes what its format lacks. `read_recording` then gives the channels their
    `channel_names`, adds the `markers` file, and refuses a rate that contradicts `rate_hz`."""

    rate_hz: float | None = None
    channel_names: tuple[str, ...] | None = None
    board: str | None = None
    markers: Path | None = None

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not (math.isfinite(self.rate_hz) and self.rate_hz > 0):
            raise MindlarkError(
                f"{self.rate_hz:g} is not a sampling rate.", "Give --rate in Hz, such as 250."
            )


def read_options(
    rate_hz: float | None = None,
    channel_names: Names | None = None,
    board: str | None = None,
    markers: str | Path | None = None,
) -> ReadOptions:
    """`channel_names` is a list, names or pairs with commas between them, or a montage."""
    names = None
    if channel_names is not None:
        text = channel_names if isinstance(channel_names, str) else ",".join(channel_names)
        has_roles = "=" in text or ":" in text
        as_given = tuple(filter(None, map(str.strip, text.split(","))))
        names = as_given if has_roles else parse_channels(text)
    return ReadOptions(rate_hz, names, board, None if markers is None else Path(markers))
