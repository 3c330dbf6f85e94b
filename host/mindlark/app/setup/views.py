"""EEG as the Signal page draws it: filtered traces, and a spectrum."""

import math
from typing import Any

import numpy as np
from scipy import signal

from mindlark.core import Floats, StreamInfo

_BAND_HZ = (1.0, 40.0)
_MAINS_HZ = (50.0, 60.0)
_NOTCH_QUALITY = 10.0
_DRAWN_RATE_HZ = 250.0  # about a point a pixel
_HIGHEST_SPECTRUM_HZ = 70.0


class TraceFilter:
    """Band-passes and thins a stream. Lost samples stay NaN."""

    def __init__(self, info: StreamInfo) -> None:
        self._step = max(1, math.floor(info.rate_hz / _DRAWN_RATE_HZ))
        self._rate_hz = info.rate_hz / self._step
        high_hz = min(_BAND_HZ[1], 0.45 * info.rate_hz)
        band_hz = (min(_BAND_HZ[0], high_hz / 2), high_hz)
        sections = [signal.butter(4, band_hz, "bandpass", fs=info.rate_hz, output="sos")]
        sections += [
            signal.tf2sos(*signal.iirnotch(hz, _NOTCH_QUALITY, info.rate_hz))
            for hz in _MAINS_HZ
            if hz < info.rate_hz / 2
        ]
        self._sos = np.concatenate(sections)
        self._state = np.zeros((len(self._sos), 2, len(info.channels)))
        self._last = np.full(len(info.channels), np.nan)
        self._offsets = self._last.copy()

    def push(self, first_index: int, samples: Floats) -> dict[str, Any]:
        """`first` counts drawn points from the source's start, and `rows` are microvolts."""
        held = self._hold_over_losses(samples)
        # Electrodes sit at many millivolts, which would ring for seconds.
        self._offsets = np.where(np.isnan(self._offsets), self._last, self._offsets)
        centred = np.nan_to_num(held - self._offsets)
        filtered, self._state = signal.sosfilt(self._sos, centred, axis=0, zi=self._state)
        filtered[~np.isfinite(samples)] = np.nan
        skipped = -first_index % self._step
        return {
            "first": (first_index + skipped) // self._step,
            "rate_hz": self._rate_hz,
            "rows": filtered[skipped :: self._step].round(1),
        }

    def _hold_over_losses(self, samples: Floats) -> Floats:
        rows = np.vstack([self._last, samples])
        newest = np.maximum.accumulate(np.isfinite(rows) * np.arange(len(rows))[:, None])
        held = np.take_along_axis(rows, newest, axis=0)
        self._last = held[-1]
        return held[1:]


def spectrum(samples: Floats, rate_hz: float) -> dict[str, Any]:
    """Amplitude density in uV per root hertz, a row a channel, from a second or more of EEG."""
    present = np.isfinite(samples)
    means = np.where(present, samples, 0).sum(axis=0) / np.maximum(present.sum(axis=0), 1)
    centred = np.where(present, samples - means, 0)
    hz, power = signal.welch(centred, rate_hz, nperseg=round(rate_hz), detrend="linear", axis=0)
    shown = (hz > 0) & (hz <= _HIGHEST_SPECTRUM_HZ)
    return {"hz": hz[shown].round(2), "density": np.sqrt(power[shown].T).round(3)}
