"""What every live source gives: chunks of samples and markers on one timeline.

As in a `Recording`, the timeline is the sample clock of the first EEG stream.
"""

from abc import abstractmethod
from collections.abc import Iterator

from mindlark.core import Chunk, Closing, Marker, MindlarkError, Recording, StreamInfo
from mindlark.core.recording import find_eeg


class Source(Closing):
    """An open source. Use it in a `with` block, and iterate over it."""

    name: str
    streams: tuple[StreamInfo, ...]
    notes: tuple[str, ...] = ()
    recording: Recording | None = None  # what it replays, if it is not live
    lost: int = 0  # EEG samples that the link has lost so far
    connected: bool = True
    # Set by one that runs in real time, so that a pause or a loss is noticed: when its timeline
    # began by `host_time_s()`, or infinity if it begins with the first read.
    began_s: float | None = None
    battery_v: float | None = None
    measured_rate_hz: float | None = None  # by the host's clock, once enough has arrived

    @abstractmethod
    def read(self) -> list[Chunk | Marker] | None:
        """What arrived since the last call, or None at the end.

        Waits briefly for data, and returns an empty list if none came, so that the caller can
        stop or do other work.
        """

    def take_notes(self) -> list[str]:
        """Sentences for the user about what has happened since the last call."""
        return []

    def timeline_s(self, monotonic_s: float) -> float:
        """Where a moment of `host_time_s()`, or of `time.monotonic()`, lies on the timeline."""
        raise MindlarkError(f"{self.name} has no clock.", "Use a live source to place markers.")

    def close(self) -> None:
        """Release the device or file, if there is one."""

    @property
    def eeg_stream(self) -> int:
        return find_eeg(self.streams, self.name, self.notes)

    def __iter__(self) -> Iterator[Chunk | Marker]:
        while (arrived := self.read()) is not None:
            yield from arrived
