"""Which LSL streams there are, and which of them the user means."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from mindlark.core import Closing, MindlarkError
from mindlark.core.clock import host_time_s
from mindlark.core.errors import AbsentError
from mindlark.core.liblsl import load_pylsl

_LOOK_EVERY_S = 0.05
_STRAGGLERS_S = 0.6  # a little over one round of liblsl's queries


@dataclass(frozen=True)
class SeenStream:
    """`rate_hz` is 0 for a stream of events. `handle` is pylsl's description."""

    name: str
    type: str
    channel_count: int
    rate_hz: float
    host: str
    source_id: str
    is_text: bool
    uid: str
    handle: Any = field(default=None, compare=False, repr=False)

    @property
    def is_markers(self) -> bool:
        kind = self.type.casefold()
        return kind.startswith(("marker", "event", "trigger")) or (
            not self.rate_hz and self.is_text and kind != "decisions"
        )

    @property
    def is_signal(self) -> bool:
        return self.rate_hz > 0 and not self.is_text and not self.is_markers

    @property
    def is_eeg(self) -> bool:
        return self.is_signal and self.type.casefold() in ("eeg", "exg")

    @property
    def source(self) -> str:
        """The text for --source."""
        return f"lsl:{self.name}"

    @property
    def identity(self) -> tuple[object, ...]:
        """What stays the same when the sending program starts again."""
        return self.name, self.type, self.channel_count, self.rate_hz, self.host, self.source_id

    def __str__(self) -> str:
        shape = f"{self.channel_count} at {self.rate_hz:g} Hz" if self.rate_hz else "events"
        origin = f", id {self.source_id}" if self.source_id else ""
        return f"{self.name} ({self.type or 'no type'}, {shape}{origin}, on {self.host})"


class StreamWatch(Closing):
    """Keeps asking for streams in the background, until it is closed."""

    def __init__(self) -> None:
        self._pylsl = load_pylsl()
        self._resolver = self._pylsl.ContinuousResolver(forget_after=3.0)

    def seen(self) -> list[SeenStream]:
        streams = [
            SeenStream(
                info.name(),
                info.type(),
                info.channel_count(),
                info.nominal_srate(),
                info.hostname(),
                info.source_id(),
                info.channel_format() == self._pylsl.cf_string,
                info.uid(),
                info,
            )
            for info in self._resolver.results()
        ]
        return sorted(streams, key=lambda stream: (not stream.is_eeg, stream.name, stream.type))

    def wait_for(self, wanted: str, wait_s: float) -> list[SeenStream]:
        """Everything seen, soon after `wanted` appears or once the wait is over."""
        deadline_s = host_time_s() + wait_s
        while not matching(self.seen(), wanted):
            if host_time_s() >= deadline_s:
                return self.seen()
            time.sleep(_LOOK_EVERY_S)
        time.sleep(_STRAGGLERS_S)
        return self.seen()

    def close(self) -> None:
        self._resolver = None  # pylsl stops it when the last reference goes


def list_streams(wait_s: float = 1.0) -> list[SeenStream]:
    """The LSL streams that answer within `wait_s`, EEG first."""
    with StreamWatch() as watch:
        time.sleep(wait_s)
        return watch.seen()


def matching(seen: Sequence[SeenStream], wanted: str) -> list[SeenStream]:
    """Signals by name, else by source id, else by type. With no name, the EEG streams."""
    signals, key = [stream for stream in seen if stream.is_signal], wanted.casefold()
    if not wanted:
        return [stream for stream in signals if stream.is_eeg]
    found = (
        [stream for stream in signals if stream.name.casefold() == key]
        or [stream for stream in signals if stream.source_id.casefold() == key]
        or [stream for stream in signals if stream.type.casefold() == key]
    )
    return [stream for stream in found if stream.is_eeg] or found


def offers(seen: Sequence[SeenStream]) -> dict[str, SeenStream]:
    """The streams that can be opened, by the text for --source that picks each alone."""
    found = {}
    for stream in seen:
        keys = (key for key in (stream.name, stream.source_id) if key)
        if key := next((key for key in keys if matching(seen, key) == [stream]), None):
            found[f"lsl:{key}"] = stream
    return found


def choose(seen: Sequence[SeenStream], wanted: str, waited_s: float) -> SeenStream:
    found = matching(seen, wanted)
    if len(found) == 1:
        return found[0]
    if found:
        raise MindlarkError(
            f"{len(found)} LSL streams fit: {'; '.join(map(str, found))}.",
            "Choose one with --source lsl:NAME, or lsl:ID if their names are the same.",
        )
    sought = f"No LSL signal called {wanted}" if wanted else "No LSL stream of type EEG"
    if seen:
        raise AbsentError(
            f"{sought} appeared in {waited_s:g} s. Seen: {'; '.join(map(str, seen))}.",
            "Name one that has a sample rate with --source lsl:NAME, or start the missing stream.",
        )
    raise AbsentError(
        f"{sought} appeared in {waited_s:g} s, nor any other stream.",
        "Start the stream in the headset's program. If that runs on another computer, let ports "
        "16571-16604 through the firewall, turn off any VPN, or list the computer under "
        "KnownPeers in lsl_api.cfg (see docs/using/headsets.md).",
    )


def companions(seen: Sequence[SeenStream], main: SeenStream) -> list[SeenStream]:
    """The other signals of the same headset: they share its id, or the stem of its name."""
    has_twin = any(_is_kin(one, main) and one.is_eeg and one.name == main.name for one in seen)
    return [
        stream
        for stream in seen
        if _is_kin(stream, main) and not stream.is_eeg
        if not has_twin or stream.source_id == main.source_id
    ]


def _is_kin(stream: SeenStream, main: SeenStream) -> bool:
    if stream.uid == main.uid or stream.host != main.host or not stream.is_signal:
        return False
    stem = main.name.casefold().rstrip("0123456789").removesuffix("eeg")
    shares_id = bool(main.source_id) and stream.source_id == main.source_id
    return shares_id or (len(stem) > 2 and stream.name.casefold().startswith(stem))
