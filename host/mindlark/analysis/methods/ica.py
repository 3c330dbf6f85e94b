"""Independent components of EEG (MNE's FastICA), and which of them look like blinks."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal, stats

from mindlark.core import Floats, MindlarkError
from mindlark.core.electrodes import position
from mindlark.core.extras import import_extra

_FEWEST_CHANNELS = 3
_SHORTEST_S = 10.0
_MOST_COMPONENTS = 20
_MOST_FITTED_SAMPLES = 60_000
_MOST_ITERATIONS = 500
_RANK_TOLERANCE = 1e-3  # of the largest amplitude; a re-referenced set has one near zero
_FIT_HIGH_PASS_HZ = 1.0  # drift spoils ICA (Winkler et al., 2015)
_BLINK_BAND_HZ = (1.0, 10.0)
_FOREHEAD_Y = 0.72  # the Fp and AF rows; y points to the nose
_FRONT_Y = 0.45
_LEAST_CORRELATION = 0.7  # the component then carries half of the forehead's variance
_LEAST_FRONT_RATIO = 1.5
_LEAST_KURTOSIS = 2.0


@dataclass(frozen=True)
class Component:
    """`number` counts from 1, largest first. The evidence for a blink is NaN without a forehead.

    `correlation` is with the frontal channels' mean at 1-10 Hz. `front_ratio` is the mean weight
    there over the mean size of the other weights. `kurtosis` is large for brief peaks.
    """

    number: int
    variance_share: float
    correlation: float
    front_ratio: float
    kurtosis: float

    @property
    def is_blink(self) -> bool:
        return (
            self.correlation >= _LEAST_CORRELATION
            and self.front_ratio >= _LEAST_FRONT_RATIO
            and self.kurtosis >= _LEAST_KURTOSIS
        )


@dataclass(frozen=True, eq=False)
class Ica:
    """`mixing` is (n_channels, n_components), each column peaking at 1: sources are in uV."""

    channels: tuple[str, ...]
    mixing: Floats
    unmixing: Floats
    components: tuple[Component, ...]
    frontal: tuple[str, ...]
    converged: bool

    @property
    def blinks(self) -> tuple[int, ...]:
        return tuple(component.number for component in self.components if component.is_blink)

    def sources(self, samples: Floats) -> Floats:
        return samples @ self.unmixing.T

    def remove(self, samples: Floats, numbers: Iterable[int] | None = None) -> Floats:
        """`samples` without these components, or else without the proposed blinks."""
        chosen = sorted(set(self.blinks if numbers is None else numbers))
        if unknown := [number for number in chosen if not 1 <= number <= len(self.components)]:
            raise MindlarkError(
                f"There is no component {unknown[0]}.",
                f"Choose from 1 to {len(self.components)}, as the report numbers them.",
            )
        columns = [number - 1 for number in chosen]
        return samples - samples @ self.unmixing[columns].T @ self.mixing[:, columns].T


def fit_ica(samples: Floats, rate_hz: float, channels: Sequence[str]) -> Ica:
    """Fit on filtered microvolts (n_samples, n_channels), leaving out rows with NaN.

    The same samples give the same components, so their numbers hold from run to run.
    """
    if samples.shape[1:] != (len(channels),):
        raise MindlarkError(
            f"Samples shaped {samples.shape} do not match {len(channels)} channel names.",
            "Shape them (samples, channels), and name each column.",
        )
    present = samples[np.isfinite(samples).all(axis=1)]
    if len(channels) < _FEWEST_CHANNELS or len(present) < _SHORTEST_S * rate_hz:
        raise MindlarkError(
            f"ICA needs {_FEWEST_CHANNELS} working channels and {_SHORTEST_S:g} s of signal; "
            f"there are {len(channels)} and {len(present) / rate_hz:.1f} s.",
            "Leave out --ica.",
        )
    step = -(-len(present) // _MOST_FITTED_SAMPLES)
    fitted = _filtered(present, rate_hz, _FIT_HIGH_PASS_HZ, "highpass", step)
    mixing, unmixing, converged = _decompose(fitted, rate_hz)
    peaks = mixing[np.abs(mixing).argmax(axis=0), range(mixing.shape[1])]
    mixing, unmixing = mixing / peaks, unmixing * peaks[:, None]
    shares = (fitted @ unmixing.T).var(axis=0) * (mixing**2).sum(axis=0) / fitted.var(axis=0).sum()
    order = np.argsort(-shares)
    mixing, unmixing = mixing[:, order], unmixing[order]
    front = frontal_columns(channels)
    slow = _filtered(present, rate_hz, _BLINK_BAND_HZ, "bandpass", step)
    components = tuple(
        Component(number, float(share), *_blink_evidence(slow, slow @ weights, pattern, front))
        for number, (share, weights, pattern) in enumerate(
            zip(shares[order], unmixing, mixing.T, strict=True), start=1
        )
    )
    frontal = tuple(channels[column] for column in front)
    return Ica(tuple(channels), mixing, unmixing, components, frontal, converged)


def _filtered(
    samples: Floats, rate_hz: float, edges_hz: float | tuple[float, float], kind: str, step: int
) -> Floats:
    """Every `step`th row. ICA ignores the order of samples, so aliasing does no harm."""
    sections = signal.butter(4, edges_hz, kind, fs=rate_hz, output="sos")
    padding = {"padtype": "even", "padlen": round(3 * rate_hz)}  # no step at either end
    return np.column_stack(
        [signal.sosfiltfilt(sections, one, **padding)[::step].copy() for one in samples.T]
    )


def _decompose(samples: Floats, rate_hz: float) -> tuple[Floats, Floats, bool]:
    mne = import_extra("mne", "analysis", "ICA")
    sizes = np.linalg.svd(samples - samples.mean(axis=0), compute_uv=False)
    rank = int((sizes > _RANK_TOLERANCE * sizes[0]).sum())
    if rank < 2:
        raise MindlarkError(
            "The channels all carry one signal, so ICA has nothing to separate.", "Leave out --ica."
        )
    with mne.use_log_level("error"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "FastICA did not converge")  # reported by `converged`
        raw = mne.io.RawArray(samples.T, mne.create_info(samples.shape[1], rate_hz, "eeg"))
        ica = mne.preprocessing.ICA(
            min(rank, _MOST_COMPONENTS), max_iter=_MOST_ITERATIONS, random_state=0
        ).fit(raw)
    unmixing = ica.unmixing_matrix_ @ ica.pca_components_[: ica.n_components_]
    mixing = ica.get_components() * ica.pre_whitener_
    return mixing, unmixing / ica.pre_whitener_.T, ica.n_iter_ < _MOST_ITERATIONS


def frontal_columns(channels: Sequence[str]) -> list[int]:
    """The channels on the forehead or, failing those, in the F row."""
    forward = [(position(name) or (0.0, 0.0, 0.0))[1] for name in channels]
    for least in (_FOREHEAD_Y, _FRONT_Y):
        if columns := [column for column, y in enumerate(forward) if y >= least]:
            return columns if len(columns) < len(channels) else []
    return []


def _blink_evidence(
    slow: Floats, source: Floats, pattern: Floats, front: list[int]
) -> tuple[float, float, float]:
    kurtosis = float(stats.kurtosis(source))
    if not front:
        return np.nan, np.nan, kurtosis
    correlation = np.corrcoef(source, slow[:, front].mean(axis=1))[0, 1]
    front_ratio = abs(pattern[front].mean()) / np.abs(np.delete(pattern, front)).mean()
    return float(abs(correlation)), float(front_ratio), kurtosis
