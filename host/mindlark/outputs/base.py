"""What the decoding loop asks of anything that takes decisions."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

from mindlark.core import Chunk, Closing, Marker, StreamInfo
from mindlark.decoding.decision import Decision
from mindlark.decoding.model import Model

Timeline = Callable[[float], float]  # from a moment of `host_time_s()` to the source's time


class Output(Closing):
    """Only `deliver` is required. It and `send` hold up the next decision: keep them quick."""

    def check(self, model: Model) -> None:
        """Refuse a model that does not suit it. `run` asks before it opens the source."""

    def begin(
        self, model: Model, streams: Sequence[StreamInfo], timeline_s: Timeline | None
    ) -> None:
        """Called before the first sample. There is a `timeline_s` if the source is a device."""

    def notes(self, model: Model) -> list[str]:
        """What the user should know about sending this model's decisions here."""
        return []

    def send(self, event: Chunk | Marker) -> None:
        """Take samples or a marker, before the decoder does."""

    @abstractmethod
    def deliver(self, decision: Decision) -> None:
        """Take a decision, before the loop's caller does."""

    def let_go(self) -> None:
        """The signal is lost, stale or at its end: undo whatever the last command keeps on."""

    def flush(self) -> None:
        """Return once what it has taken is sent. The process is about to be suspended."""

    def to_json(self) -> dict[str, Any]:
        """What it adds to the line of the latest decision, or of letting go."""
        return {}

    def take_notes(self) -> list[str]:
        """Sentences for the user about what has happened since the last call."""
        return []

    def close(self) -> None:
        """Release whatever it holds."""
