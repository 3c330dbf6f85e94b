"""BCI2000's .dat: a text header, then each sample's channels and its states, packed in bits.

See "Technical Reference:BCI2000 File Format" in its wiki. MNE's reader drops the channels' names
and gains.
"""

import re
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from mindlark.core import Marker, Recording
from mindlark.core.channels import standard_name
from mindlark.formats.columns import SignalColumn
from mindlark.formats.errors import DamagedFileError, check_loadable
from mindlark.formats.signal_kinds import MICROVOLTS, channel_kinds, microvolts_per_unit
from mindlark.formats.stores import is_plausible_rate
from mindlark.formats.tables.streams import build_streams
from mindlark.formats.timing.rows import Timing

_FIRST_LINE = re.compile(
    rb"(?i)(?:BCI2000V= *\S+ +)?HeaderLen= *(\d+) +SourceCh= *(\d+) +StatevectorLen\w*= *(\d+)"
    rb"(?: +DataFormat= *(\w+))?"
)
_TYPES = {b"": "<i2", b"int16": "<i2", b"int32": "<i4", b"float32": "<f4"}


def is_bci2000(head: bytes) -> bool:
    return _FIRST_LINE.match(head) is not None


def read_bci2000(path: Path) -> Recording:
    check_loadable(path.stat().st_size // 2, 1)
    try:
        with np.errstate(invalid="ignore"):  # a signalling NaN is a lost value like any other
            return _recording(path.read_bytes(), path.name)
    except (ValueError, LookupError, OverflowError) as error:
        raise DamagedFileError("its header does not describe its samples") from error


def _recording(content: bytes, name: str) -> Recording:
    *sizes, data_format = _FIRST_LINE.findall(content[:256])[0]
    start, n_channels, n_bytes = map(int, sizes)
    check_loadable(1, n_channels)
    header = content[:start].decode("latin-1")
    frame = np.dtype([("values", _TYPES[data_format], (n_channels,)), ("states", "u1", (n_bytes,))])
    frames = np.frombuffer(content, frame, (len(content) - start) // max(1, frame.itemsize), start)
    number, prefix = re.findall(r"(?i) SamplingRate= *([\d.e+]+)(k?)", header)[0]
    rate_hz = float(number) * (1e3 if prefix else 1)
    if not (is_plausible_rate(rate_hz) and frames["values"].size):
        raise DamagedFileError("it has no samples, or an impossible sampling rate")
    names = _listed(header, "ChannelNames", [f"Ch{at + 1}" for at in range(n_channels)])
    offsets = np.array(_listed(header, "SourceChOffset", ["0"] * n_channels), float)
    stated_gains = _listed(header, "SourceChGain", [""] * n_channels)
    gains = [_microvolts(gain or "1") for gain in stated_gains]
    kinds = channel_kinds(names, ["eeg"] * n_channels)
    signals = [
        (SignalColumn(standard_name(names[at]), kinds[at], MICROVOLTS, gains[at]), values)
        for at, values in enumerate((frames["values"] - offsets).T)
    ]
    streams = build_streams(signals, Timing(rate_hz, np.arange(len(frames)), None))
    no_gain = "The file states no gain for some channels, whose values are not true microvolts."
    notes = (no_gain,) * ("" in stated_gains)
    return Recording(tuple(streams), _markers(header, frames["states"], rate_hz), name, notes=notes)


def _listed(header: str, parameter: str, defaults: list[str]) -> list[str]:
    """A list starts with its length or its labels. Its entries are escaped as in a URL."""
    found = re.search(rf" {parameter}= *(?:(\d+)|[{{\[](.*?)[}}\]])(.*)", header)
    entries = found[3].split()[: int(found[1] or len(found[2].split()))] if found else []
    stated = {at: unquote(text) for at, text in enumerate(entries) if text not in ("%", "auto")}
    return [stated.get(at, default) for at, default in enumerate(defaults)]


def _microvolts(gain: str) -> float:
    number, unit = re.findall(r"(.*?)((?:mu|[num])?V)?$", gain)[0]
    return float(number) * (microvolts_per_unit(unit.replace("mu", "u")) or 1.0)


def _markers(header: str, states: NDArray[np.uint8], rate_hz: float) -> tuple[Marker, ...]:
    """Each stretch of the stimulus shown or, in a feedback task, of the target."""
    for name in ("StimulusCode", "TargetCode"):
        for place in re.findall(rf"(?m)^{name} +(\d+) +\d+ +(\d+) +(\d+)", header):
            length, byte, bit = map(int, place)
            bits = np.unpackbits(states[:, byte : byte + 5], axis=1, bitorder="little")
            codes = bits[:, bit : bit + length] @ 2 ** np.arange(min(length, 33))
            edges = np.flatnonzero(np.diff(codes, prepend=0, append=0)).tolist()
            if spans := [(at, stop - at) for at, stop in pairwise(edges) if codes[at]]:
                return tuple(Marker(at / rate_hz, str(codes[at]), n / rate_hz) for at, n in spans)
    return ()
