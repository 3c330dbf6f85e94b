"""One subscription to an LSL stream."""

import socket
from contextlib import suppress

import numpy as np

from mindlark.core import Floats
from mindlark.core.clock_offset import ClockOffset
from mindlark.core.liblsl import load_pylsl
from mindlark.sources.headsets.columns import Column
from mindlark.sources.headsets.lsl_discovery import SeenStream
from mindlark.sources.headsets.stamp_clock import Epoch
from mindlark.sources.headsets.timeline import code_label, unix_epochs
from mindlark.sources.transport import LinkLostError

_ANSWER_S = 3.0


class Inlet:
    """liblsl itself finds a restarted stream that has a source id. Any other `is_lost`."""

    def __init__(self, stream: SeenStream) -> None:
        self.stream = stream
        self.is_lost = False
        self._pylsl = load_pylsl()
        self._lsl_clock = ClockOffset(self._pylsl.local_clock)
        self._failures = (self._pylsl.util.LostError, self._pylsl.util.TimeoutError)
        self._inlet = self._pylsl.StreamInlet(stream.handle, as_numpy=True)
        self._correction_s = self._last_code = 0.0
        try:
            self.columns = self._read_columns()
            if stream.host != socket.gethostname():
                self._correction_s = self._inlet.time_correction(_ANSWER_S)
            self._inlet.open_stream(_ANSWER_S)
        except self._failures as error:
            raise LinkLostError(
                f"The LSL stream {stream} is listed, but does not answer.",
                "Check that its program still runs, and that no firewall blocks ports 16572-16604.",
            ) from error

    def epochs(self) -> list[Epoch]:
        with suppress(*self._failures):  # no new measurement: the last one stands
            self._correction_s = self._inlet.time_correction(0.0)
        zero_host_s = self._lsl_clock.zero_s() + self._correction_s
        return [Epoch(1.0, zero_host_s), Epoch(1e-3, zero_host_s), *unix_epochs()]

    def pull(self) -> tuple[Floats, Floats]:
        """Stamps, and a row for each."""
        if not self.is_lost:
            try:
                rows, stamps = self._inlet.pull_chunk(max_samples=64 + int(self.stream.rate_hz))
                return stamps, rows
            except self._failures:
                self.is_lost = True
        return np.empty(0), np.empty((0, self.stream.channel_count))

    def pull_markers(self) -> list[tuple[float, str]]:
        stamps, rows = self.pull()
        if self.stream.is_text:
            labels = [row[0].decode(errors="replace") for row in rows]
        else:
            # Emotiv's form is the event's time, its value and the time of sending.
            column = 1 if self.columns[0].label == "MarkerTime" and rows.shape[1] > 1 else 0
            labels = [self._code_label(code) for code in rows[:, column].tolist()]
        return [pair for pair in zip(stamps.tolist(), labels, strict=True) if pair[1]]

    def _code_label(self, code: float) -> str:
        """A sampled stream holds each code for a while, with zeros between."""
        is_filler = self.stream.rate_hz > 0 and code in (0, self._last_code)
        self._last_code = code
        return "" if is_filler else code_label(code)

    def _read_columns(self) -> list[Column]:
        info = self._inlet.info(_ANSWER_S)
        node, columns = info.desc().child("channels").child("channel"), []
        for _ in range(self.stream.channel_count):
            label, unit, type_ = (node.child_value(key) for key in ("label", "unit", "type"))
            columns.append(Column((label or node.child_value("name")).strip(), unit, type_))
            node = node.next_sibling("channel")
        return columns
