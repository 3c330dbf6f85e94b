"""Mindlark's own recorder as a live source."""

from collections.abc import Callable, Sequence

import numpy as np

from mindlark.core import Floats, Marker, MindlarkError, StreamInfo, on_failure
from mindlark.core.clock import host_time_s
from mindlark.sources.board import BoardSource
from mindlark.sources.recorder.link import RecorderLink
from mindlark.sources.transport import LinkLostError, Transport, trace_stream
from mindlark.sources.wiring import eeg_info, input_names, wiring_note
from mindlark.wire import native
from mindlark.wire.counts import CHANNELS, DEFAULT_GAIN, microvolts_per_count, unpack_rows
from mindlark.wire.settings import ChannelSettings, Input, Settings, checked_rate_hz

_SILENT_S = 0.5
_STALLED_S = 5.0
_LEASE_S = 5  # a pulled cable says no BYE, and must not keep the radios out
_COUNTER_PERIOD = 2**32
_MODEL_IGNORED = "The recorder cannot use its stored model. `mindlark deploy --show` says why."
MOTION = StreamInfo(
    "imu",
    float(native.MOTION_RATE_HZ),
    ("AccX", "AccY", "AccZ", "GyroX", "GyroY", "GyroZ"),
    "Mindlark motion",
    ("g",) * 3 + ("deg/s",) * 3,
)
_MOTION_SCALE = np.repeat([native.G_PER_COUNT, native.DEGREES_PER_S_PER_COUNT], 3)


def motion_values(frame: native.Motion) -> Floats:
    return np.array(frame[1:]) * _MOTION_SCALE


def recorder_settings(inputs: int, rate_hz: float | None, gain: int | None) -> Settings:
    """The first `inputs` channels on. The rest are off and shorted, as the datasheet advises."""
    used = ChannelSettings(DEFAULT_GAIN if gain is None else gain)
    unused = ChannelSettings(used.gain, Input.SHORTED, on=False)
    return Settings(
        Settings.rate_hz if rate_hz is None else checked_rate_hz(rate_hz),
        (used,) * inputs + (unused,) * (CHANNELS - inputs),
        bias=(1 << inputs) - 1,
    )


class _BoardGoneError(LinkLostError):
    """The board was reset or fell silent, on a link that still works."""


class RecorderSource(BoardSource):
    """Streams from the moment it is made. `connect` opens the transport, also after an outage.

    `hello` is what the board said of itself, `overflows` counts the samples that it dropped, and
    `lead_off` holds the newest sample's lead-off bits. `decision` is the newest that the board
    made with a model of its own.
    """

    def __init__(
        self,
        connect: Callable[[], Transport],
        name: str = "recorder",
        *,
        channels: Sequence[str] | None = None,
        rate_hz: float | None = None,
        gain: int | None = None,
    ) -> None:
        super().__init__(name)
        self._connect = connect
        self._names = input_names(channels, CHANNELS)
        self.settings = recorder_settings(len(self._names), rate_hz, gain)
        self.notes = () if channels else (wiring_note(self._names),)
        self.overflows = self.lead_off = 0
        self.decision: native.BoardDecision | None = None
        with on_failure(self._disconnect):
            self._reconnect()
        if self.hello.model_ignored:
            self.notes += (_MODEL_IGNORED,)
        self._describe_streams()
        self._begin()

    def restart_with(self, settings: Settings) -> None:
        """Begin a new stream, from sample 0. Unread samples are dropped, and `streams` changes."""
        self._halt()
        if not self.connected:
            raise LinkLostError(f"{self.name} stopped sending.", "Check its cable and battery.")
        self._start(settings)
        self._describe_streams()
        self._begin()

    def mark(self, code: int) -> None:
        """Have the board stamp a marker. It arrives with the samples, labelled with its code."""
        self.link.mark(code)

    def _reconnect(self) -> None:
        self.link = RecorderLink(self._connect(), self._halting)
        self._start(self.settings)

    def _regain(self, loss: LinkLostError) -> bool:
        """Opening the port anew would reset a Mega that is already starting."""
        if not isinstance(loss, _BoardGoneError):
            return False
        self.link.search()
        self._start(self.settings)
        return True

    def _disconnect(self) -> None:
        if hasattr(self, "link"):
            self.link.close()

    def _start(self, settings: Settings) -> None:
        self.hello = self.link.hello()
        self.battery_v = self.hello.battery_mv / 1000
        if self.hello.streaming:
            self.link.stop()
        confirmed = self.link.configure(settings)
        if confirmed != settings:
            raise MindlarkError(
                f"{self.name} did not take its settings: it was sent {settings.pack().hex(' ')} "
                f"and read back {confirmed.pack().hex(' ')}.",
                "Reset the board, and run `mindlark selftest`.",
            )
        self.settings = confirmed
        trace_stream(self.link.transport, "native", self._eeg_info())
        self.link.start(_LEASE_S)
        self._newest = -1
        self._sampled_s = self._checked_s = host_time_s()

    def _eeg_info(self) -> StreamInfo:
        gains = [channel.gain for channel in self.settings.channels[: len(self._names)]]
        return eeg_info("Mindlark EEG", self.settings.rate_hz, self._names, gains)

    def _describe_streams(self) -> None:
        eeg = self._eeg_info()
        self._steps_uv = np.array([microvolts_per_count(int(gain)) for gain in eeg.gains])
        self.streams = (eeg, MOTION) if self.hello.has_motion else (eeg,)

    def _poll(self) -> None:
        frames = self.link.read()
        arrived_s = host_time_s()
        counters, packed = [], []
        for frame in frames:
            counter = self._unwrap(frame.counter)
            if isinstance(frame, native.Sample):
                if counter > self._newest:  # a network may repeat a frame
                    self._newest, self.lead_off = counter, frame.lead_off
                    counters.append(counter)
                    packed.append(frame.packed_counts)
            elif isinstance(frame, native.Status):
                self.overflows = frame.overflows
                self.battery_v = frame.battery_mv / 1000
            elif isinstance(frame, native.BoardMarker):
                time_s = (self._origin + counter) / self.settings.rate_hz
                self._events.put(Marker(time_s, str(frame.code)))
            elif isinstance(frame, native.BoardDecision):
                self.decision = frame
            elif len(self.streams) > 1:
                self._deliver_motion(counter, motion_values(frame))
        if counters:
            counts = unpack_rows(packed, len(self._names))
            self._deliver(counters, counts * self._steps_uv, arrived_s)
            self._sampled_s = self._checked_s = arrived_s
        elif arrived_s - self._checked_s > _SILENT_S:
            self._check_still_streaming()
        if any(isinstance(frame, native.Status) for frame in frames):
            self.link.renew()

    def _check_still_streaming(self) -> None:
        """Silence alone proves little, and a needless restart would cost the exact loss count."""
        self.link.leave_bootloader()
        hello = self.link.ping(attempts=6)
        self._checked_s = host_time_s()
        was_reset = self.link.is_starting if hello is None else not hello.streaming
        if was_reset:
            raise _BoardGoneError(f"{self.name} was reset.", "Check its battery.")
        if hello is None or self._checked_s - self._sampled_s > _STALLED_S + _SILENT_S:
            loss = _BoardGoneError if hello is None else LinkLostError  # a stall needs the reset
            raise loss(f"{self.name} stopped sending.", "Check its cable and battery.")

    def _unwrap(self, counter: int) -> int:
        """The count nearest to the newest sample's: 32 bits last 25 days at 2000 Hz."""
        half = _COUNTER_PERIOD // 2
        return self._newest + (counter - self._newest + half) % _COUNTER_PERIOD - half
