"""A WAV file, as Backyard Brains' Spike Recorder and amplifiers on a sound card give."""

import warnings
from pathlib import Path

import numpy as np

from mindlark.core import MindlarkError, Recording, Stream, StreamInfo
from mindlark.formats.errors import check_loadable
from mindlark.formats.stores import ScaledStore


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE"


def read_wav(path: Path) -> Recording:
    from scipy.io import wavfile

    check_loadable(path.stat().st_size // 2, 1)
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            rate_hz, values = wavfile.read(path)
        if not (rate_hz and values.size):
            raise ValueError("it states no rate or no samples")
    except Exception as error:  # SciPy meets damage with errors of every type
        why = str(error).rstrip(".") if isinstance(error, ValueError) else "its header is not whole"
        raise MindlarkError(
            f"{path} is a damaged or compressed WAV file: {why}.",
            "Copy it again, or export it from an audio editor as 16-bit PCM.",
        ) from error
    values = values.reshape(len(values), -1)
    if values.dtype == np.uint8:
        values = (values.astype(np.int16) - 128) * 256
    # Every depth becomes 16-bit counts, so that a level does not depend on it.
    scale = 256.0 ** (2 - values.itemsize)
    if values.dtype.kind == "f":  # beyond full scale, they are no audio but the values themselves
        scale = 32768.0 if np.nanmax(np.abs(values)) <= 1 else 1.0
    names = tuple(f"Ch{at + 1}" for at in range(values.shape[1]))
    notes = ["A WAV file states no gain, so its values are not true microvolts."]
    notes += ["The file is cut off."] * any("EOF" in str(one.message) for one in caught or ())
    stream = Stream(StreamInfo("eeg", float(rate_hz), names), ScaledStore(values, scale))
    return Recording((stream,), name=path.name, notes=tuple(notes))
