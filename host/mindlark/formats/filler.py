"""Formats with no gaps fill them, and say so with annotations. Reading takes the filler out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mindlark.core import Floats, Ints, Marker, Recording, Stream
from mindlark.core.recording import SampleStore
from mindlark.formats.stores import SlicedStore

GAP_LABEL = "BAD_ACQ_SKIP"  # MNE's word: its filters and epochs skip such spans
PADDING_LABEL = "BAD_PADDING"


class _MaskedStore(SlicedStore):
    """The first `n_rows` of `store`, with NaN in each span of rows."""

    def __init__(self, store: SampleStore, n_rows: int, spans: Ints) -> None:
        self._store, self._n_rows, self._spans = store, n_rows, spans

    def _read(self, start: int, stop: int) -> Floats:
        samples = np.array(self._store[start:stop])
        for low, high in self._spans[(self._spans[:, 0] < stop) & (self._spans[:, 1] > start)]:
            samples[max(0, low - start) : high - start] = np.nan
        return samples


def without_filler(recording: Recording) -> Recording:
    filler = [m for m in recording.markers if _is_filler(m)]
    if not filler:
        return recording
    lost_s = sum(marker.duration_s for marker in filler if marker.label == GAP_LABEL)
    notes = [f"{lost_s:g} s marked {GAP_LABEL} were read as lost samples."] if lost_s else []
    return replace(
        recording,
        streams=tuple(_masked(stream, filler) for stream in recording.streams),
        markers=tuple(marker for marker in recording.markers if not _is_filler(marker)),
        notes=(*recording.notes, *notes),
    )


def _is_filler(marker: Marker) -> bool:
    return marker.label in (GAP_LABEL, PADDING_LABEL) and marker.duration_s > 0


def _masked(stream: Stream, filler: Sequence[Marker]) -> Stream:
    times_s = np.array([(marker.time_s, marker.time_s + marker.duration_s) for marker in filler])
    spans = np.rint(times_s * stream.info.rate_hz).clip(0, len(stream)).astype(np.int64)
    is_padding = filler[-1].label == PADDING_LABEL and spans[-1, 1] == len(stream)
    n_rows = int(spans[-1, 0]) if is_padding else len(stream)
    return replace(stream, store=_MaskedStore(stream.store, n_rows, spans))
