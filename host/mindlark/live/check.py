"""Signal quality of a source: each electrode's verdict, and its impedance on our recorder."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from mindlark.core import Floats, MindlarkError, Stream
from mindlark.dsp.impedance import impedance_ohm
from mindlark.dsp.quality import ChannelQuality, judge_channels, overall_advice
from mindlark.live.capture import capture, capture_with, restoring_settings
from mindlark.sources.base import Source
from mindlark.sources.recorder.source import RecorderSource
from mindlark.sources.replay import ReplaySource
from mindlark.wire.settings import Input

_LIVE_S = 5.0
_LONGEST_S = 600.0
_FILE_SECONDS = 300  # taken evenly from a longer file

_IMPEDANCE_S = 2.0
_CURRENT_NA, _CURRENT_CODE = 24.0, 1
_DRIVE_HZ, _DRIVE_CODE = 31.25, 2
_INPUT_RESISTOR_OHM = 5100.0
_HIGH_IMPEDANCE_OHM = 100e3


@dataclass(frozen=True)
class SignalCheck:
    """`impedances_ohm` holds the channels that were measured. `lost` counts samples."""

    channels: dict[str, ChannelQuality]
    impedances_ohm: dict[str, float]
    duration_s: float
    lost: int
    advice: str

    def as_json(self) -> dict[str, Any]:
        channels = {
            name: {**asdict(quality), "impedance_ohm": self.impedances_ohm.get(name)}
            for name, quality in self.channels.items()
        }
        summary = {"duration_s": self.duration_s, "lost": self.lost, "advice": self.advice}
        return {"channels": channels, **summary}


def check_signal(
    source: Source, duration_s: float | None = None, *, impedance: bool = True
) -> SignalCheck:
    """Judge the next `duration_s`: by default five seconds, or the whole of a file."""
    if duration_s is not None and not 1 <= duration_s <= _LONGEST_S:
        raise MindlarkError(
            f"Cannot check {duration_s:g} s of signal.",
            f"Give a --duration from 1 to {_LONGEST_S:g} seconds.",
        )
    info = source.streams[source.eeg_stream]
    if duration_s is None and isinstance(source, ReplaySource):
        samples = _spread_seconds(source.recording.eeg)
    else:
        samples = capture(source, duration_s or _LIVE_S).samples
    qualities = judge_channels(samples, info)
    impedances: dict[str, float] = {}
    if impedance and isinstance(source, RecorderSource):
        for name, ohm in zip(list(qualities), _measure_impedances(source), strict=True):
            if np.isfinite(ohm):
                impedances[name] = round(float(ohm))
            if ohm > _HIGH_IMPEDANCE_OHM and not qualities[name].advice:
                advice = "Its impedance is high for a gel electrode. Part the hair and add gel."
                qualities[name] = replace(qualities[name], advice=advice)
    lost = int(np.isnan(samples).all(axis=1).sum())
    judged_s = len(samples) / info.rate_hz
    return SignalCheck(qualities, impedances, judged_s, lost, overall_advice(qualities))


def _spread_seconds(stream: Stream) -> Floats:
    size = max(1, round(stream.info.rate_hz))
    if len(stream) <= _FILE_SECONDS * size:
        return stream.read(0, len(stream))
    starts = np.linspace(0, len(stream) - size, _FILE_SECONDS).astype(int)
    return np.concatenate([stream.read(start, start + size) for start in starts.tolist()])


def _measure_impedances(source: RecorderSource) -> Floats:
    """NaN for a channel that is off, or that the current drives to its rail."""
    with restoring_settings(source) as before:
        driven = replace(
            before,
            lead_off=(1 << len(source.streams[source.eeg_stream].channels)) - 1,
            lead_off_current=_CURRENT_CODE,
            lead_off_frequency=_DRIVE_CODE,
        )
        samples = capture_with(source, driven, _IMPEDANCE_S).samples
        info = source.streams[source.eeg_stream]
    verdicts = [quality.verdict for quality in judge_channels(samples, info).values()]
    usable = [
        channel.on and channel.input == Input.ELECTRODE and verdict != "railed"
        for channel, verdict in zip(before.channels[: len(verdicts)], verdicts, strict=True)
    ]
    path_ohm = impedance_ohm(samples, info.rate_hz, _CURRENT_NA, _DRIVE_HZ)
    return np.where(usable, np.maximum(path_ohm - _INPUT_RESISTOR_OHM, 0), np.nan)
