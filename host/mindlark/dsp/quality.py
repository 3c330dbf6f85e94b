"""A verdict on each electrode, as a pure function of a block of samples.

Levels are medians over one-second pieces, so offsets, drift, blinks and a passing jaw clench
do not count against an electrode.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mindlark.core import Floats, MindlarkError, StreamInfo
from mindlark.dsp.hops import rail_limits

Verdict = Literal["good", "railed", "flat", "mains", "noisy"]

_LOWEST_RATE_HZ = 50.0
_EEG_BAND_HZ = (1.0, 40.0)
_MUSCLE_BAND_HZ = (15.0, 45.0)  # above alpha, which closed eyes make very large
_MAINS_HZ = (50, 60)
_MAINS_HALF_WIDTH_HZ = 2.5  # the main lobe of a one-second Hann window

_RAILED_SHARE = 0.01
_ADS1299_RAILS_UV = 4.5e6 / np.array([1, 2, 4, 6, 8, 12, 24])
_CLIPPED_SHARE = 0.05  # coarse converters repeat their extremes now and then
_CLIPPED_SPAN_UV = 500.0
_FLAT_UV = 0.5  # a shorted input gives about 0.14
_MAINS_UV = 300.0  # unshielded leads give 100 to 250 with good contact, and filters remove it
_LONE_MAINS_UV = 70.0  # 200 peak to peak
_LONE_MAINS_RATIO = 3.0
_NOISY_UV = 300.0  # constant blinking gives over 200 on the forehead
_MUSCLE_UV = 35.0

_ADVICE: dict[Verdict, str] = {
    "good": "",
    "railed": "The input is at the converter's limit. Press the electrode onto the skin, add gel "
    "and check its lead.",
    "flat": "There is no signal. Check that the channel is on, and that its lead is plugged in "
    "and not bridged to the reference by gel.",
    "mains": "It picks up the power line. Part the hair, add gel, bundle the leads and move away "
    "from chargers and cables.",
    "noisy": "It is too large for EEG. Relax the jaw and neck, keep the leads still and reseat "
    "the electrode.",
}


@dataclass(frozen=True)
class ChannelQuality:
    """`rms_uv` covers 1 to 40 Hz. `mains_hz` is the stronger of 50 and 60."""

    verdict: Verdict
    advice: str
    rms_uv: float = 0.0
    mains_uv: float = 0.0
    mains_hz: int | None = None
    offset_uv: float = 0.0
    railed_share: float = 0.0


@dataclass(frozen=True)
class _Levels:
    rms_uv: float
    muscle_uv: float
    mains_uv: float
    mains_hz: int
    offset_uv: float
    railed_share: float


def judge_channels(samples: Floats, info: StreamInfo) -> dict[str, ChannelQuality]:
    """Judge microvolts shaped (n_samples, n_channels): a second or more, NaN where lost."""
    if info.rate_hz < _LOWEST_RATE_HZ:
        raise MindlarkError(
            f"EEG at {info.rate_hz:g} Hz is too slow to judge.",
            f"Record the raw signal at {_LOWEST_RATE_HZ:g} Hz or more.",
        )
    if len(samples) < round(info.rate_hz):
        raise MindlarkError(
            f"{len(samples) / info.rate_hz:.2f} s of signal is too little to judge.",
            "Give at least one second.",
        )
    samples = np.asarray(samples, dtype=np.float64)
    levels = [_measure(samples[:, column], info, column) for column in range(samples.shape[1])]
    live_mains_uv = {
        column: level.mains_uv
        for column, level in enumerate(levels)
        if level and level.rms_uv >= _FLAT_UV and level.railed_share < _RAILED_SHARE
    }
    qualities: dict[str, ChannelQuality] = {}
    for column, (name, level) in enumerate(zip(info.channels, levels, strict=True)):
        others_uv = [uv for other, uv in live_mains_uv.items() if other != column]
        unique_name = f"{name} ({column + 1})" if name in qualities else name
        qualities[unique_name] = _quality(level, others_uv)
    return qualities


def overall_advice(qualities: dict[str, ChannelQuality]) -> str:
    """A sentence about all the channels together, or nothing."""
    live = [quality.verdict for quality in qualities.values() if quality.verdict != "flat"]
    if len(live) > 1 and "good" not in live:
        return "No channel is good: check the reference and bias electrodes first."
    return ""


def _quality(level: _Levels | None, others_mains_uv: list[float]) -> ChannelQuality:
    if level is None:
        return ChannelQuality("flat", "Its samples are missing. Check the link to the board.")
    verdict = _verdict(level, others_mains_uv)
    return ChannelQuality(
        verdict,
        _ADVICE[verdict],
        level.rms_uv,
        level.mains_uv,
        level.mains_hz if level.mains_uv >= _FLAT_UV else None,
        level.offset_uv,
        level.railed_share,
    )


def _verdict(level: _Levels, others_mains_uv: list[float]) -> Verdict:
    if level.railed_share >= _RAILED_SHARE:
        return "railed"
    # Hum on one electrode alone means poor contact, at a level that would be ordinary on all.
    typical_uv = float(np.median(others_mains_uv)) if others_mains_uv else np.inf
    mains_limit_uv = np.clip(_LONE_MAINS_RATIO * typical_uv, _LONE_MAINS_UV, _MAINS_UV)
    if level.mains_uv > max(mains_limit_uv, level.muscle_uv):
        return "mains"
    if level.rms_uv < _FLAT_UV:
        return "flat"
    if level.rms_uv > _NOISY_UV or level.muscle_uv > _MUSCLE_UV:
        return "noisy"
    return "good"


def _measure(signal: Floats, info: StreamInfo, column: int) -> _Levels | None:
    pieces = _seconds(signal, round(info.rate_hz))
    if not len(pieces):
        return None
    size = pieces.shape[1]
    ramp = np.linspace(-1, 1, size)
    pieces = pieces - pieces.mean(axis=1, keepdims=True)
    pieces -= np.outer(pieces @ ramp / (ramp @ ramp), ramp)
    window = np.hanning(size + 1)[:-1]
    power = 2 * np.abs(np.fft.rfft(pieces * window)) ** 2 / (size * (window @ window))
    hz = np.fft.rfftfreq(size, 1 / info.rate_hz)
    # Below 120 samples a second, the hum shows at its alias.
    hum = {
        line: np.abs(hz - min(line, abs(info.rate_hz - line))) <= _MAINS_HALF_WIDTH_HZ
        for line in _MAINS_HZ
    }
    mains_uv = {line: _median_rms(power[:, bins]) for line, bins in hum.items()}
    mains_hz = max(mains_uv, key=mains_uv.__getitem__)
    rms_uv, muscle_uv = (
        _median_rms(power[:, (hz >= low) & (hz <= high) & ~hum[mains_hz]])
        for low, high in (_EEG_BAND_HZ, _MUSCLE_BAND_HZ)
    )
    present = signal[np.isfinite(signal)]
    offset_uv, railed_share = float(np.median(present)), _railed_share(present, info, column)
    return _Levels(rms_uv, muscle_uv, mains_uv[mains_hz], mains_hz, offset_uv, railed_share)


def _median_rms(power: Floats) -> float:
    return float(np.sqrt(np.median(power.sum(axis=1))))


def _seconds(signal: Floats, size: int) -> Floats:
    """The pieces with no hole; if all have holes, those that are mostly there, bridged."""
    pieces = signal[: len(signal) // size * size].reshape(-1, size)
    present = np.isfinite(pieces)
    whole = present.all(axis=1)
    if whole.any():
        return pieces[whole]
    bridged = [
        np.interp(np.arange(size), np.flatnonzero(there), piece[there])
        for piece, there in zip(pieces, present, strict=True)
        if there.mean() >= 0.5
    ]
    return np.array(bridged).reshape(-1, size)


def _railed_share(signal: Floats, info: StreamInfo, column: int) -> float:
    lowest, highest = signal.min(), signal.max()
    (low,), (high,) = rail_limits(info, [column])
    railed = np.zeros(len(signal), dtype=bool)
    for extreme in (lowest, highest):
        # A file's range may just hug its data, so a dead channel at zero is on no rail.
        if abs(extreme) < 1.0:
            continue
        pinned = signal == extreme
        clipped = highest - lowest > _CLIPPED_SPAN_UV and pinned.mean() > _CLIPPED_SHARE
        if clipped or not low < extreme < high:
            railed |= pinned
        # Text files seldom state their range, and most come from this converter.
        if np.isclose(abs(extreme), _ADS1299_RAILS_UV, rtol=1e-4).any():
            railed |= np.isclose(signal, extreme, rtol=1e-4)
    return float(railed.mean())
