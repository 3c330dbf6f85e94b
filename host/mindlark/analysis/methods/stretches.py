"""The unbroken stretches of a signal, so that no filter or window reaches across a gap."""

from collections.abc import Sequence

import numpy as np

from mindlark.core import Bools, Floats, MindlarkError

# One array, NaN where samples were lost, or several, such as the trials of one condition.
Signal = Floats | Sequence[Floats]


def as_columns(samples: Floats) -> Floats:
    """Shape (n_samples, n_channels); a plain series becomes one channel."""
    samples = np.asarray(samples, dtype=np.float64)
    if samples.ndim not in (1, 2):
        raise MindlarkError(
            f"The samples have {samples.ndim} dimensions.", "Shape them (samples, channels)."
        )
    return samples[:, None] if samples.ndim == 1 else samples


def clean_stretches(samples: Floats, min_samples: int = 1) -> list[slice]:
    """The runs of rows with no lost sample. A channel that is lost throughout breaks none."""
    present = np.isfinite(as_columns(samples))
    live = present.any(axis=0)
    whole = np.asarray(present[:, live].all(axis=1) & live.any())
    return true_stretches(whole, min_samples)


def true_stretches(marked: Bools, min_samples: int = 1) -> list[slice]:
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
    return [slice(start, stop) for start, stop in edges.tolist() if stop - start >= min_samples]


def unbroken_pieces(signal: Signal, min_samples: int, purpose: str) -> list[Floats]:
    """The samples of each long enough stretch. `purpose` starts the error's sentence."""
    several = not isinstance(signal, np.ndarray) and len(signal) and np.ndim(signal[0])
    parts = [as_columns(part) for part in (signal if several else [np.asarray(signal)])]
    pieces = [part[rows] for part in parts for rows in clean_stretches(part, min_samples)]
    if not pieces:
        raise too_short(min_samples, purpose)
    return pieces


def too_short(min_samples: int, purpose: str) -> MindlarkError:
    return MindlarkError(
        f"{purpose} needs {min_samples} samples in a row with none lost.",
        "Give a longer signal, shaped (samples, channels).",
    )
