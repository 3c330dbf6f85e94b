"""Samples, markers and decisions as LSL streams, all stamped on LSL's clock."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np

from mindlark.core import Chunk, Floats, Ints, Marker, MindlarkError, StreamInfo
from mindlark.core.arguments import checked_class
from mindlark.core.clock import host_time_s
from mindlark.core.clock_offset import ClockOffset
from mindlark.core.liblsl import OWN_ID_PREFIX, load_pylsl
from mindlark.decoding.decision import Decision
from mindlark.decoding.model import Model
from mindlark.outputs.base import Output, Timeline
from mindlark.tasks.descriptions import NO_COMMAND

_TYPES = {"eeg": "EEG", "emg": "EMG", "imu": "Motion", "other": "Misc"}
_MOST_DRIFT = 0.02
_LINGER_S = 0.3  # liblsl drops what it has not sent when an outlet closes


@checked_class
class LslOutput(Output):
    """The first EEG stream is called `name`. With `classes`, decisions and commands get one each.

    `timeline_s` is a live source's method of that name; stamps then follow its drift.
    """

    def __init__(
        self,
        name: str,
        streams: Sequence[StreamInfo],
        classes: Sequence[str] = (),
        timeline_s: Timeline | None = None,
    ) -> None:
        check_name(name)
        self._pylsl = load_pylsl()
        self._lsl_clock = ClockOffset(self._pylsl.local_clock)
        self._id = OWN_ID_PREFIX + name
        self._streams, self._timeline_s = streams, timeline_s
        self._zero_s: float | None = None  # the start of the timeline, on LSL's clock
        self._steering: dict[int, tuple[float, float]] = {}  # last sample's time, and offset
        self._signals: list[Any] = []
        taken: list[str] = []
        for info in streams:
            type_ = _TYPES[info.kind]
            title = name if type_ == "EEG" else f"{name}-{type_}"
            taken.append(title)
            title += f"-{taken.count(title)}" if taken.count(title) > 1 else ""
            units = ["microvolts" if unit == "uV" else unit for unit in info.units]
            outlet = self._outlet(title, type_, info.channels, info.rate_hz, "double64", units)
            self._signals.append(outlet)
        self._markers = self._outlet(f"{name}-Markers", "Markers", ["label"], 0, "string")
        self._decisions = self._commands = None
        self._commanded_s: float | None = None  # when the command that is on was last sent
        if classes:
            self._decisions = self._outlet(f"{name}-Decisions", "Decisions", classes, 0, "float32")
            self._commands = self._outlet(f"{name}-Commands", "Commands", ["command"], 0, "string")

    def send(self, event: Chunk | Marker) -> None:
        if isinstance(event, Marker):
            self._markers.push_sample([event.label], self._stamp(event.time_s))
            return
        kept = np.flatnonzero(~np.isnan(event.samples).all(axis=1))
        if len(kept):
            stamps = self._sample_stamps(event, kept)
            rows = np.ascontiguousarray(event.samples[kept], np.float64)
            self._signals[event.stream].push_chunk(rows, stamps.tolist())

    def deliver(self, decision: Decision) -> None:
        self.send_decision(decision.time_s, list(decision.probabilities.values()))
        self.send_command(decision.time_s, decision.command)
        self._commanded_s = None if decision.command is None else decision.time_s

    def let_go(self) -> None:
        if self._commanded_s is not None:
            self.send_command(self._commanded_s, None)
            self._commanded_s = None

    def send_decision(self, time_s: float, probabilities: Sequence[float]) -> None:
        if self._decisions is None:
            raise ValueError("this output was made without classes")
        self._decisions.push_sample(list(probabilities), self._stamp(time_s))

    def send_command(self, time_s: float, command: str | None) -> None:
        if self._commands is None:
            raise ValueError("this output was made without classes")
        self._commands.push_sample(
            [NO_COMMAND if command is None else command], self._stamp(time_s)
        )

    def close(self) -> None:
        self.let_go()
        outlets = (*self._signals, self._decisions, self._commands)
        if any(one and one.have_consumers() for one in outlets):
            time.sleep(_LINGER_S)
        self._signals = []
        self._markers = self._decisions = self._commands = None

    def _stamp(self, time_s: float) -> float:
        host_s = host_time_s()
        now_s = host_s - self._lsl_clock.zero_s()
        if self._timeline_s is not None:
            return now_s + time_s - self._timeline_s(host_s)
        if self._zero_s is None:
            self._zero_s = now_s - time_s
        return self._zero_s + time_s

    def _sample_stamps(self, chunk: Chunk, rows: Ints) -> Floats:
        """Steered a little with each sample, as a jump in the stamps would be read as a loss."""
        rate_hz = self._streams[chunk.stream].rate_hz
        counted_s = (chunk.first_index + rows) / rate_hz
        wanted_s = self._stamp(chunk.time_s + rows[-1] / rate_hz) - counted_s[-1]
        last_s, offset_s = self._steering.get(chunk.stream, (counted_s[0], wanted_s))
        most_s = _MOST_DRIFT * (counted_s - last_s)
        offsets_s = offset_s + np.clip(wanted_s - offset_s, -most_s, most_s)
        self._steering[chunk.stream] = (counted_s[-1], offsets_s[-1])
        return counted_s + offsets_s

    def _outlet(
        self,
        name: str,
        type_: str,
        labels: Sequence[str],
        rate_hz: float,
        format_: str,
        units: Sequence[str] = (),
    ) -> Any:
        info = self._pylsl.StreamInfo(name, type_, len(labels), rate_hz, format_, self._id)
        channels = info.desc().append_child("channels")
        for at, label in enumerate(labels):
            channel = channels.append_child("channel")
            channel.append_child_value("label", label)
            channel.append_child_value("type", type_)
            channel.append_child_value("unit", units[at] if units else "")
        return self._pylsl.StreamOutlet(info)


class LslTarget(Output):
    """An `LslOutput` that is made when the loop begins, since its streams depend on the source."""

    def __init__(self, name: str) -> None:
        check_name(name)
        self._name = name
        self._outlets: LslOutput | None = None
        self._closing = ExitStack()

    def begin(
        self, model: Model, streams: Sequence[StreamInfo], timeline_s: Timeline | None
    ) -> None:
        self.close()
        outlets = LslOutput(self._name, streams, model.classes, timeline_s)
        self._outlets = self._closing.enter_context(outlets)

    def send(self, event: Chunk | Marker) -> None:
        if self._outlets:
            self._outlets.send(event)

    def deliver(self, decision: Decision) -> None:
        if self._outlets:
            self._outlets.deliver(decision)

    def let_go(self) -> None:
        if self._outlets:
            self._outlets.let_go()

    def close(self) -> None:
        self._closing.close()
        self._outlets = None


def check_name(name: str) -> None:
    """liblsl finds streams with queries that put the name between single quotes."""
    if not name.strip() or "'" in name or not name.isprintable():
        raise MindlarkError(
            f"An LSL stream cannot be called {name!r}.",
            "Give --lsl a plain name, such as Mindlark.",
        )
