"""The ADS1299's 24-bit counts, which both protocols carry unchanged."""

from collections.abc import Sequence

import numpy as np

from mindlark.core import Ints, MindlarkError

GAINS = (1, 2, 4, 6, 8, 12, 24)  # in the order of their codes
DEFAULT_GAIN = 24
CHANNELS = 8
FULL_SCALE_COUNT = 2**23 - 1
_REFERENCE_UV = 4.5e6


def gain_code(gain: int) -> int:
    if gain not in GAINS:
        raise MindlarkError(
            f"The amplifier has no gain of {gain}.", f"Choose from {', '.join(map(str, GAINS))}."
        )
    return GAINS.index(gain)


def microvolts_per_count(gain: float) -> float:
    return _REFERENCE_UV / gain / FULL_SCALE_COUNT


def unpack_counts(packed: bytes) -> Ints:
    """Big-endian two's complement, 24 bytes a sample, to shape (n_samples, 8)."""
    words = np.zeros((len(packed) // 3, 4), np.uint8)
    words[:, :3] = np.frombuffer(packed, np.uint8).reshape(-1, 3)
    return (words.view(">i4") >> 8).astype(np.int64).reshape(-1, CHANNELS)


def unpack_rows(packed_rows: Sequence[bytes], channels: int) -> Ints:
    """The first `channels` of each sample's counts. With a Daisy a sample has 16."""
    return unpack_counts(b"".join(packed_rows)).reshape(len(packed_rows), -1)[:, :channels]
