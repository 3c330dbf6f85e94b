"""Taking a short block of EEG from a source."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from mindlark.core import Chunk, Floats, MindlarkError
from mindlark.core.clock import host_time_s
from mindlark.sources.base import Source
from mindlark.sources.recorder.source import RecorderSource
from mindlark.wire.settings import Settings

_SILENCE_S = 10.0
_SETTLING_S = 0.1


@dataclass(frozen=True, eq=False)
class Capture:
    """`samples` is NaN where lost. `arrivals` has a row a chunk: samples so far, host time."""

    samples: Floats
    arrivals: Floats

    @property
    def lost(self) -> int:
        return int(np.isnan(self.samples).all(axis=1).sum())


def capture(source: Source, duration_s: float) -> Capture:
    """The next `duration_s` of EEG, or less if the source ends."""
    stream = source.eeg_stream
    info = source.streams[stream]
    wanted = round(duration_s * info.rate_hz)
    samples = np.full((wanted, len(info.channels)), np.nan)
    arrivals: list[tuple[int, float]] = []
    first_index, filled, heard_s = None, 0, host_time_s()
    while filled < wanted and (events := source.read()) is not None:
        for chunk in events:
            if not isinstance(chunk, Chunk) or chunk.stream != stream:
                continue
            if first_index is None:
                first_index = chunk.first_index
            start = chunk.first_index - first_index
            filled, heard_s = start + len(chunk.samples), host_time_s()
            samples[start:filled] = chunk.samples[: max(0, wanted - start)]
            arrivals.append((filled, heard_s))
        if host_time_s() > heard_s + _SILENCE_S:
            raise MindlarkError(
                f"{source.name} sent no samples for {_SILENCE_S:g} s.",
                "Check its cable and battery, and try again.",
            )
    return Capture(samples[:filled], np.array(arrivals))


def capture_with(source: RecorderSource, settings: Settings, duration_s: float) -> Capture:
    """A capture under other settings, once the inputs have settled."""
    source.restart_with(settings)
    capture(source, _SETTLING_S)
    return capture(source, duration_s)


@contextmanager
def restoring_settings(source: RecorderSource) -> Iterator[Settings]:
    """Yield the board's settings, and put them back however the block ends."""
    before = source.settings
    try:
        yield before
    except BaseException:
        # The board may be gone, and the first error says why.
        with suppress(MindlarkError):
            source.restart_with(before)
        raise
    source.restart_with(before)
