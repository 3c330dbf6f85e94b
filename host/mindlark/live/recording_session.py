"""Writing any source to XDF as it arrives."""

import math
import os
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from mindlark.core import Chunk, Closing, Marker, MindlarkError
from mindlark.core.arguments import checked_class
from mindlark.core.clock import host_time_s
from mindlark.formats.output_names import check_name
from mindlark.formats.xdf.writer import XdfWriter
from mindlark.sources.base import Source
from mindlark.sources.opening import open_source
from mindlark.sources.replay import ReplaySource

# A board gives a sample or two at a time, and a file of such crumbs would be slow to open.
_HOLD_S = 0.2
_MOST_HELD_ROWS = 4096


@dataclass(frozen=True)
class RecordingSummary:
    """Of the main stream, `samples` were stored and `lost` are gaps. Together they last
    `duration_s`."""

    path: str
    samples: int
    lost: int
    gaps: int
    markers: int
    duration_s: float
    rate_hz: float
    measured_rate_hz: float | None
    battery_v: float | None


@checked_class
class RecordingSession(Closing):
    """Use it in a `with` block, and call `step` until it returns None. The source stays open."""

    def __init__(
        self,
        source: Source,
        path: str | Path,
        *,
        duration_s: float | None = None,
        overwrite: bool = False,
        task: str | None = None,
        events: Mapping[str, str] | None = None,
    ) -> None:
        check_request(path, duration_s, overwrite)
        self.source = source
        self._end_s = math.inf if duration_s is None else duration_s
        kinds = [info.kind for info in source.streams]
        if not kinds:
            raise MindlarkError(f"{source.name} holds no samples.", "Choose another source.")
        self._main = kinds.index("eeg") if "eeg" in kinds else 0
        self._rate_hz = source.streams[self._main].rate_hz
        if isinstance(source, ReplaySource):
            played = source.recording
            start_utc, task, events = played.start_utc, task or played.task, events or played.events
        else:
            start_utc = datetime.now(UTC) - timedelta(seconds=source.timeline_s(host_time_s()))
        self._writer = XdfWriter(
            path, source.streams, overwrite=overwrite, task=task, events=events, start_utc=start_utc
        )
        self._held: dict[int, list[Chunk]] = {}
        self._held_rows = 0
        self._flushed_s = host_time_s()
        self._added: deque[Marker] = deque()
        self._samples = self._gaps = self._markers = self._span = self._last_stored = 0
        self._ended = False

    def step(self) -> list[Chunk | Marker] | None:
        """Store what has arrived and return it; None once the source or the duration has ended."""
        arrived = None if self._ended else self.source.read()
        if arrived is None:
            return None
        kept = [one for event in arrived if (one := self._within_duration(event)) is not None]
        if not self.source.connected and self.source.timeline_s(host_time_s()) >= self._end_s:
            self._ended = True
        for event in kept:
            self._store(event)
        if self._held_rows > _MOST_HELD_ROWS or host_time_s() - self._flushed_s > _HOLD_S:
            self._flush()
        return kept

    def add_marker(self, marker: Marker) -> None:
        """Safe from any thread, as is `mark`."""
        self._added.append(marker)

    def mark(self, label: str, monotonic_s: float | None = None, duration_s: float = 0.0) -> Marker:
        """Add a marker at a moment of `host_time_s()`, or now."""
        moment_s = host_time_s() if monotonic_s is None else monotonic_s
        marker = Marker(self.source.timeline_s(moment_s), label, duration_s)
        self.add_marker(marker)
        return marker

    @property
    def summary(self) -> RecordingSummary:
        return RecordingSummary(
            path=str(self._writer.path),
            samples=self._samples,
            lost=self._span - self._samples,
            gaps=self._gaps + (self._span > self._last_stored),
            markers=self._markers,
            duration_s=self._span / self._rate_hz if self._span else 0.0,
            rate_hz=self._rate_hz,
            measured_rate_hz=self.source.measured_rate_hz,
            battery_v=self.source.battery_v,
        )

    def close(self) -> None:
        with self._writer:
            if self._ended and not isinstance(self.source, ReplaySource):
                self._store_closing_gap()
            self._flush()

    def _within_duration(self, event: Chunk | Marker) -> Chunk | Marker | None:
        if isinstance(event, Marker):
            return event if event.time_s < self._end_s else None
        if self._end_s == math.inf:
            return event
        rows = _rows_in(self._end_s - event.time_s, self.source.streams[event.stream].rate_hz)
        if rows > 0:
            return replace(event, samples=event.samples[:rows])
        self._ended |= event.stream == self._main
        return None

    def _store(self, event: Chunk | Marker) -> None:
        if isinstance(event, Marker):
            self._added.append(event)
            return
        held = self._held.setdefault(event.stream, [])
        if held and held[-1].first_index + len(held[-1].samples) != event.first_index:
            self._write_joined(held)
        held.append(event)
        self._held_rows += len(event.samples)
        if event.stream == self._main:
            self._count(event)

    def _count(self, chunk: Chunk) -> None:
        self._span = chunk.first_index + len(chunk.samples)
        ends = chunk.first_index + 1 + np.flatnonzero(~np.isnan(chunk.samples).all(axis=1))
        if len(ends):
            self._samples += len(ends)
            self._gaps += int(np.count_nonzero(np.diff(ends, prepend=self._last_stored) > 1))
            self._last_stored = int(ends[-1])

    def _store_closing_gap(self) -> None:
        """A duration that ran out during a loss is still the recording's length."""
        last = _rows_in(self._end_s, self._rate_hz) - 1
        if last >= self._span:
            row = np.full((1, len(self.source.streams[self._main].channels)), np.nan)
            self._store(Chunk(self._main, last, last / self._rate_hz, row))

    def _flush(self) -> None:
        while self._added:
            self._writer.write(self._added.popleft())
            self._markers += 1
        for held in self._held.values():
            self._write_joined(held)
        self._held_rows, self._flushed_s = 0, host_time_s()

    def _write_joined(self, held: list[Chunk]) -> None:
        if held:
            joined = replace(held[0], samples=np.concatenate([chunk.samples for chunk in held]))
            held.clear()
            self._writer.write(joined)


def _rows_in(seconds: float, rate_hz: float) -> int:
    return math.ceil(seconds * rate_hz - 1e-6)


def check_request(
    path: str | Path, duration_s: float | None, overwrite: bool, source: str | Path | None = None
) -> None:
    """Refuse what cannot be recorded, before a board is disturbed or a file is touched."""
    if duration_s is not None and not 0 < duration_s < math.inf:
        raise MindlarkError(f"Cannot record for {duration_s:g} s.", "Give a --duration above 0.")
    check_name(Path(path))
    if os.path.isdir(path):
        raise MindlarkError(f"{path} is a folder.", "Give a file name, such as session.xdf.")
    if Path(path).suffix.lower() in (".edf", ".bdf", ".csv", ".fif"):
        raise MindlarkError(f"A recording is XDF, but {path} is not named so.", "End it in .xdf.")
    exists = os.path.exists
    if source is not None and exists(source) and exists(path) and os.path.samefile(source, path):
        raise MindlarkError(f"{path} is the source itself.", "Record to another file.")
    if os.path.lexists(path) and not overwrite:
        raise MindlarkError(f"{path} exists already.", "Choose another name, or add --overwrite.")


def record(
    source: str | Path | None,
    path: str | Path,
    *,
    duration_s: float | None = None,
    overwrite: bool = False,
    speed: float | None = 1.0,
    channels: Sequence[str] | None = None,
    rate_hz: float | None = None,
    gain: int | None = None,
) -> RecordingSummary:
    """Record until the source or the duration ends. The source's options are `open_source`'s."""
    check_request(path, duration_s, overwrite, source)
    with (
        open_source(source, speed=speed, channels=channels, rate_hz=rate_hz, gain=gain) as opened,
        RecordingSession(opened, path, duration_s=duration_s, overwrite=overwrite) as session,
    ):
        while session.step() is not None:
            pass
    return session.summary
