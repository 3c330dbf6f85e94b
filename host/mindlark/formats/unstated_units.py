"""EEG in volts, as MNE's arrays hold it, or in millivolts, in a file that states no unit."""

from dataclasses import replace

import numpy as np

from mindlark.core import Recording, Stream
from mindlark.core.channels import filled_flag
from mindlark.formats.signal_kinds import MICROVOLTS
from mindlark.formats.stores import ScaledStore

_ROWS_JUDGED, _BLOCKS_JUDGED = 1024, 5
# EEG strays from its median by 1 to 500 uV, and the best converter's noise by about 0.09 uV.
_VOLTS, _MILLIVOLTS, _EITHER, _MICROVOLTS = 1e-7, 1e-3, 0.07, 0.5


def in_microvolts(recording: Recording) -> Recording:
    notes = list(recording.notes)
    streams = tuple(_converted(stream, notes) for stream in recording.streams)
    return replace(recording, streams=streams, notes=tuple(notes))


def _spreads(stream: Stream, start: int) -> list[float]:
    """Of each channel that varies."""
    block = stream.read(start, start + _ROWS_JUDGED)
    present = (column[np.isfinite(column)] for column in block.T)
    spreads = [np.median(np.abs(values - np.median(values))) for values in present if len(values)]
    return [float(spread) for spread in spreads if spread > 0] or [0]


def _converted(stream: Stream, notes: list[str]) -> Stream:
    info = stream.info
    if info.kind != "eeg" or any(info.units) or info.gains:  # our boards state a gain
        return stream
    spread = np.median(_spreads(stream, 0))
    if not _VOLTS < spread < _MICROVOLTS:
        return stream
    if spread >= _MILLIVOLTS:  # motion and a quiet start are as small, beside microvolts
        starts = np.linspace(0, max(0, len(stream) - _ROWS_JUDGED), _BLOCKS_JUDGED, dtype=int)
        if max(max(_spreads(stream, start)) for start in starts.tolist()) >= _MICROVOLTS:
            return stream
    unit, scale = ("volts", 1e6) if spread < _MILLIVOLTS else ("millivolts", 1e3)
    other = "uV" if _MILLIVOLTS <= spread < _EITHER else "mV"
    flag = filled_flag((name, f"{name} ({other})") for name in info.channels)
    small = "The EEG states no unit. Its values are too small for microvolts"
    if spread >= _EITHER:
        notes.append(f"{small}, unless the electrodes are off. For millivolts, add {flag}.")
        return stream
    notes.append(f"{small} and were read as {unit}. If that is wrong, put the unit in {flag}.")
    info = replace(info, units=(MICROVOLTS,) * len(info.channels), rails=())
    return replace(stream, info=info, store=ScaledStore(stream.store, scale))
