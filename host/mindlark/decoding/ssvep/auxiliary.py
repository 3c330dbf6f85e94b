"""A Muse's auxiliary electrode arrives in a stream of its own. This puts it beside the EEG."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mindlark.core import Chunk, Floats, StreamInfo
from mindlark.core.channels import find_channels, has_channels, is_auxiliary
from mindlark.core.recording import find_eeg

_UNKNOWN_RAILS = (-np.inf, np.inf)
_KEPT_CHUNKS = 64


class AuxiliaryJoin:
    """`info` describes the EEG and, if `channels` need it, the other stream's columns after it."""

    def __init__(self, streams: Sequence[StreamInfo], channels: Sequence[str], where: str) -> None:
        self._eeg = find_eeg(streams, where)
        eeg = self.info = streams[self._eeg]
        missing = [name for name in channels if not has_channels(eeg.channels, [name])]
        self._waiting: dict[int, deque[Chunk]] = {self._eeg: deque(maxlen=_KEPT_CHUNKS)}
        for at, other in enumerate(streams if missing else ()):
            if other.rate_hz == eeg.rate_hz and has_channels(other.channels, missing):
                self._waiting[at] = deque(maxlen=_KEPT_CHUNKS)
                rails = [one.rails or [_UNKNOWN_RAILS] * len(one.channels) for one in (eeg, other)]
                names = eeg.channels + other.channels
                self.info = replace(eeg, channels=names, rails=(*rails[0], *rails[1]))
                break
        beside = (other for other in streams if other.rate_hz == eeg.rate_hz)
        spare = [name for other in beside for name in other.channels if is_auxiliary(name)]
        find_channels(list(dict.fromkeys((*self.info.channels, *spare))), channels, where)

    def push(self, chunk: Chunk) -> Iterator[tuple[int, Floats]]:
        """The rows that every stream has now given, after the index of the first."""
        if chunk.stream not in self._waiting:
            return
        if len(self._waiting) == 1:
            yield chunk.first_index, chunk.samples
            return
        self._waiting[chunk.stream].append(chunk)
        while all(queues := self._waiting.values()):
            heads = [queue[0] for queue in queues]
            stops = [head.first_index + len(head.samples) for head in heads]
            start, stop = max(head.first_index for head in heads), min(stops)
            if start < stop:
                parts = [one.samples[start - one.first_index :][: stop - start] for one in heads]
                yield start, np.hstack(parts)
            list(queues)[stops.index(stop)].popleft()
