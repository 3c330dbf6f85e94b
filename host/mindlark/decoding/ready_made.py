"""What a task is told when its ready-made model is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass

from mindlark.core import StreamInfo


@dataclass(frozen=True)
class ModelRequest:
    """`channels` and `frequencies` are the user's, if given.

    `eeg` is the stream to decode, among the `streams` of the source that `where` names. It is None
    if there is no source: for the recorder, for an export, and before a source is opened. A task
    that takes any channels gets only the `streams`.
    """

    channels: Sequence[str] | None = None
    frequencies: str | None = None
    eeg: StreamInfo | None = None
    streams: Sequence[StreamInfo] = ()
    where: str = "--channels"
