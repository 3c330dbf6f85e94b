"""The recent filtered signal, from which the stretch after a stimulus is cut."""

from collections import deque

import numpy as np

from mindlark.core import Floats


class EpochBuffer:
    """Keeps the last `kept_hops` hops. Samples are counted from the stream's first."""

    def __init__(self, hop_samples: int, kept_hops: int) -> None:
        self._hop_samples = hop_samples
        self._hops: deque[Floats] = deque(maxlen=kept_hops)
        self._faults: deque[str | None] = deque(maxlen=kept_hops)
        self.start = self.stop = 0

    def append(self, samples: Floats, fault: str | None) -> None:
        self._hops.append(samples)
        self._faults.append(fault)
        self.stop += self._hop_samples
        self.start = self.stop - len(self._hops) * self._hop_samples

    def cut(self, start: int, stop: int) -> tuple[Floats, str | None]:
        """Samples that are still held, shaped (n_samples, n_channels), and their first fault."""
        first, skipped = divmod(start - self.start, self._hop_samples)
        held = range(first, (stop - 1 - self.start) // self._hop_samples + 1)
        samples = np.concatenate([self._hops[hop] for hop in held])
        fault = next(filter(None, (self._faults[hop] for hop in held)), None)
        return samples[skipped : skipped + stop - start], fault
