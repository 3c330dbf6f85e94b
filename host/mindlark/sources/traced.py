"""A trace's bytes as a recording, read by the code that reads a live board's."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from mindlark.core import Floats, Marker, MindlarkError, Recording, Stream, StreamInfo
from mindlark.formats.errors import MAX_LOADED_VALUES
from mindlark.sources.cyton.samples import CytonSamples
from mindlark.sources.cyton.source import MOTION as CYTON_MOTION
from mindlark.sources.recorder.source import MOTION, motion_values
from mindlark.sources.transport import quote_heard
from mindlark.sources.wiring import eeg_info
from mindlark.traces.file import TraceEvent, damaged_trace, read_trace
from mindlark.wire import native
from mindlark.wire.counts import CHANNELS, GAINS, microvolts_per_count, unpack_rows
from mindlark.wire.settings import BAUD_FOR_RATE_HZ

_RESTART_MARKER = "restart"
_RATES_HZ = (125, *BAUD_FOR_RATE_HZ)  # the first is a Daisy's
_HEARD_BYTES = 512


@dataclass
class _Run:
    """What a board sent from one start to the next, by its sample counter."""

    link: str
    eeg: StreamInfo
    is_cyton: bool
    first_sample_s: float = 0.0  # on the trace's clock
    packed: dict[int, bytes] = field(default_factory=dict)
    motion: dict[int, Floats] = field(default_factory=dict)
    markers: list[tuple[int, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._frames, self._cyton = native.FrameReader(), CytonSamples(len(self.eeg.channels))

    @property
    def layout(self) -> tuple[object, ...]:
        return self.is_cyton, self.eeg.rate_hz, self.eeg.channels

    def feed(self, data: bytes, time_s: float) -> None:
        if self.is_cyton:
            # Empty reads are not traced, but live they release the packets that are held.
            for sample in self._cyton.feed(b"", time_s) + self._cyton.feed(data, time_s):
                self._add(sample.counter, sample.packed_counts, sample.arrived_s)
                if sample.acceleration_g is not None:
                    self.motion[sample.counter] = sample.acceleration_g
            return
        for frame in self._frames.feed(data):
            if isinstance(frame, native.Sample):
                self._add(frame.counter, frame.packed_counts, time_s)
            elif isinstance(frame, native.Motion):
                self.motion[frame.counter] = motion_values(frame)
            elif isinstance(frame, native.BoardMarker):
                self.markers.append((frame.counter, str(frame.code)))

    def _add(self, counter: int, packed: bytes, arrived_s: float) -> None:
        if not self.packed:
            self.first_sample_s = arrived_s - counter / self.eeg.rate_hz
        self.packed[counter] = packed


def traced_recording(path: str | Path) -> Recording:
    """Where the board was started again, there is a gap and a marker `restart`."""
    runs = _read_runs(path)
    longest = max(runs, key=lambda run: len(run.packed))
    alike = [run for run in runs if run.layout == longest.layout]
    rate_hz, motion_info = longest.eeg.rate_hz, CYTON_MOTION if longest.is_cyton else MOTION
    per_motion = round(rate_hz / motion_info.rate_hz)
    eeg: dict[int, Floats] = {}
    motion: dict[int, Floats] = {}
    markers, end = [], 0
    for run in alike:
        due = max(end, (run.first_sample_s - alike[0].first_sample_s) * rate_hz)
        if (due + max(run.packed)) * len(run.eeg.channels) > MAX_LOADED_VALUES:
            raise damaged_trace(path, "its times or counters span more than fits in memory")
        origin = math.ceil(due / per_motion) * per_motion  # keeps motion on its grid
        steps_uv = np.array([microvolts_per_count(int(gain)) for gain in run.eeg.gains])
        rows_uv = unpack_rows(list(run.packed.values()), len(steps_uv)) * steps_uv
        eeg |= {origin + counter: row for counter, row in zip(run.packed, rows_uv, strict=True)}
        end = origin + max(run.packed) + 1
        within = {origin + at: row for at, row in run.motion.items() if origin + at < end}
        motion |= {index // per_motion: row for index, row in within.items()}
        labels = [(0, _RESTART_MARKER)] if origin else []
        markers += [Marker((origin + at) / rate_hz, label) for at, label in labels + run.markers]
    parts = ((longest.eeg, eeg), (motion_info, motion))
    streams = tuple(_stream(info, rows) for info, rows in parts if rows)
    notes = []
    if others := len(runs) - len(alike):
        notes.append(f"{others} of {len(runs)} runs are left out: their rate or channels differ.")
    return Recording(streams, tuple(markers), Path(path).name, notes=tuple(notes))


def _read_runs(path: str | Path) -> list[_Run]:
    """Those that hold samples."""
    runs: list[_Run] = []
    heard, ending = b"", ""
    for event in read_trace(path):
        if event.kind == "stream":
            runs.append(_begin_run(event, path))
        elif event.kind == "error":
            ending = f" Its command ended with: {event.value}"
        elif event.kind == "read":
            heard = (heard + event.value)[-_HEARD_BYTES:]
            if runs and runs[-1].link == event.link:
                runs[-1].feed(event.value, event.time_s)
    for run in runs:
        run.feed(b"", math.inf)  # a Cyton's last packets may still be held
    if not any(run.packed for run in runs):
        raise MindlarkError(
            f"{path} holds no samples from a board.{ending or ' ' + quote_heard(heard)}",
            "It can still show what went wrong, so send it with your report.",
        )
    return [run for run in runs if run.packed]


def _begin_run(event: TraceEvent, path: str | Path) -> _Run:
    about: Any = event.value
    with suppress(KeyError, TypeError):
        is_cyton = {"cyton": True, "native": False}[about["protocol"]]
        names, gains = [str(name) for name in about["channels"]], about["gains"]
        fits = 0 < len(names) == len(gains) <= CHANNELS * (2 if is_cyton else 1)
        if fits and about["rate_hz"] in _RATES_HZ and set(gains) <= set(GAINS):
            name = "Cyton EEG" if is_cyton else "Mindlark EEG"
            return _Run(event.link, eeg_info(name, about["rate_hz"], names, gains), is_cyton)
    raise damaged_trace(path, f"no board sends the stream that starts at {event.time_s:g} s")


def _stream(info: StreamInfo, rows: dict[int, Floats]) -> Stream:
    samples = np.full((max(rows) + 1, len(info.channels)), np.nan)
    samples[list(rows)] = list(rows.values())
    return Stream(info, samples)
