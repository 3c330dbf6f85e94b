"""An OpenBCI Cyton, with or without its Daisy, as a live source."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from mindlark.core import MindlarkError, StreamInfo, on_failure
from mindlark.core.clock import host_time_s
from mindlark.sources.board import BoardSource
from mindlark.sources.cyton.samples import CytonSamples
from mindlark.sources.recorder.link import RecorderLink
from mindlark.sources.transport import (
    LinkLostError,
    Transport,
    quote_heard,
    trace_stream,
    turns_within,
)
from mindlark.sources.wiring import eeg_info, input_names, wiring_note
from mindlark.wire import cyton
from mindlark.wire.counts import (
    CHANNELS,
    DEFAULT_GAIN,
    gain_code,
    microvolts_per_count,
    unpack_rows,
)

_REPLY_WAIT_S = 1.5
_BOOT_WAIT_S = 2.0
_QUIET_S = 0.1
_STALLED_S = 3.0
_RADIO_REMEDY = (
    "Switch the board to PC and the dongle to GPIO 6, check the battery, and bring them closer."
)
MOTION = StreamInfo(
    "imu", float(cyton.ACCELEROMETER_RATE_HZ), ("AccX", "AccY", "AccZ"), "Cyton motion", ("g",) * 3
)
_DAISY = b"On Daisy"


class CytonSource(BoardSource):
    """Streams from the moment it is made. `connect` opens the transport, also after an outage.

    A Daisy gives 16 channels at 125 Hz. It is left out if 8 channels or fewer are named.
    """

    def __init__(
        self,
        connect: Callable[[], Transport],
        name: str = "Cyton",
        *,
        channels: Sequence[str] | None = None,
        rate_hz: float | None = None,
        gain: int | None = None,
    ) -> None:
        super().__init__(name)
        self._connect = connect
        self._gain = DEFAULT_GAIN if gain is None else gain
        gain_code(self._gain)
        # What fails with or without a Daisy is a mistake, which need not wait for the board.
        needs_daisy = channels or rate_hz == cyton.PACKET_RATE_HZ / 2
        self._describe_streams(_DAISY if needs_daisy else b"", channels, rate_hz)
        self._transport: Transport | None = None
        with on_failure(self._disconnect):
            banner = self._greet()
            self._describe_streams(banner, channels, rate_hz)
            self._start(banner)
        self.notes = () if channels else (wiring_note(self._names),)
        self._begin()

    def _describe_streams(
        self, banner: bytes, channels: Sequence[str] | None, rate_hz: float | None
    ) -> None:
        self._names = input_names(channels, CHANNELS * (2 if _DAISY in banner else 1))
        self._packets_per_sample = 2 if len(self._names) > CHANNELS else 1
        own_rate_hz = cyton.PACKET_RATE_HZ / self._packets_per_sample
        if rate_hz not in (None, own_rate_hz):
            raise MindlarkError(
                f"A Cyton sends {len(self._names)} channels at {own_rate_hz:g} Hz only.",
                "Leave out --rate. A Mindlark recorder has more rates as serial:PORT.",
            )
        eeg = eeg_info("Cyton EEG", own_rate_hz, self._names, [self._gain] * len(self._names))
        # Our recorder's banner does not tell; without a sensor its motion stream stays empty.
        has_motion = re.search(rb"LIS3DH Device ID: 0x(?!00|FF)|Mindlark", banner)
        self.streams = (eeg, MOTION) if has_motion else (eeg,)

    def _reconnect(self) -> None:
        self._start(self._greet())

    def _disconnect(self) -> None:
        if self._transport is not None:
            with suppress(LinkLostError):
                self._transport.write(b"s")
            self._transport.close()
            self._transport = None

    def _greet(self) -> bytes:
        """Stop whatever the board is doing, reset it and return its banner."""
        self._transport = self._connect()
        if self._transport.resets_on_open:
            RecorderLink(self._transport, self._halting).await_banner(_BOOT_WAIT_S)
        heard = b""
        for attempt in range(3):  # a half-sent command swallows the first try, until it times out
            if attempt > 0 and cyton.END_OF_REPLY not in heard:
                RecorderLink(self._transport, self._halting).return_to_cyton()
            self._ask(b"s", _QUIET_S)
            deadline_s = host_time_s() + _REPLY_WAIT_S
            while self._ask(b"", _QUIET_S) and host_time_s() < deadline_s:
                pass
            heard = self._ask(b"v") or heard
            if re.search(rb"ADS1299 Device ID: 0x(00|FF)", heard.partition(_DAISY)[0]):
                raise MindlarkError(
                    f"{self.name} finds no ADC (ADS1299). {quote_heard(heard)}",
                    "Check its battery and wiring, then switch it off and on.",
                )
            if b"OpenBCI" in heard and cyton.END_OF_REPLY in heard:
                return heard
        raise LinkLostError(f"No Cyton answers on {self.name}. {quote_heard(heard)}", _RADIO_REMEDY)

    def _start(self, banner: bytes) -> None:
        if _DAISY in banner and self._packets_per_sample == 1:
            self._ask(b"c")
        elif self._packets_per_sample == 2:
            self._confirm(b"C", b"16")
        # The first firmware acknowledges nothing, and would read "/0" as "short the inputs".
        is_first_firmware = b"Firmware: v" not in banner
        if b"Firmware: v3" in banner:
            self._ask(b"/0")  # the mode in which packets carry the accelerometer
        for position in range(CHANNELS * self._packets_per_sample):
            command = cyton.channel_command(position, self._gain, position < len(self._names))
            if is_first_firmware:
                self._ask(command, _QUIET_S)
            else:
                self._confirm(command, b"Success")
        assert self._transport is not None
        trace_stream(self._transport, "cyton", self.streams[0])
        self._ask(b"b", 0.0)
        self._samples = CytonSamples(len(self._names))
        self._sampled_s = host_time_s()

    def _ask(self, command: bytes, wait_s: float = _REPLY_WAIT_S) -> bytes:
        assert self._transport is not None
        if command:
            self._transport.write(command)
        heard = b""
        for _ in turns_within(wait_s):
            if self._halting.is_set():
                raise LinkLostError(f"{self.name} is closed.", "Open it again.")
            heard += self._transport.read()
            if cyton.END_OF_REPLY in heard:
                break
        return heard

    def _confirm(self, command: bytes, expected: bytes) -> None:
        for _ in range(2):
            if expected in (heard := self._ask(command)):
                return
        raise LinkLostError(
            f"{self.name} did not confirm {command.decode()}. {quote_heard(heard)}", _RADIO_REMEDY
        )

    def _poll(self) -> None:
        assert self._transport is not None
        data, packets_before = self._transport.read(), self._samples.packets
        samples = self._samples.feed(data, now_s := host_time_s())
        if self._samples.packets > packets_before:
            self._sampled_s = now_s
        elif now_s - self._sampled_s > _STALLED_S:
            raise LinkLostError(f"{self.name} stopped sending.", _RADIO_REMEDY)
        for sample in samples:
            if len(self.streams) > 1 and sample.acceleration_g is not None:
                self._deliver_motion(sample.counter, sample.acceleration_g)
        if samples:
            counters, packed, _, arrivals_s = zip(*samples, strict=True)
            counts = unpack_rows(packed, len(self._names)).astype(np.float64)
            self._deliver(counters, counts * microvolts_per_count(self._gain), arrivals_s[-1])
