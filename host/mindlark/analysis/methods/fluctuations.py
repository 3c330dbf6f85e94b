"""Long-range correlation: how a signal's running sum strays from its trend, against window size.

DFA (Peng et al. 1994) takes a polynomial in each window as the trend, and DMA (Alessio et al.
2002) a moving average. The slope on log-log axes is 0.5 for white noise, 1 for pink and 1.5 for
Brownian. Stretches between gaps are joined, which keeps the slope of a positively correlated
signal (Chen et al. 2002).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

from mindlark.analysis.methods.bands import Band
from mindlark.analysis.methods.cleaning import band_pass
from mindlark.analysis.methods.stretches import Signal, unbroken_pieces
from mindlark.core import Floats, MindlarkError

Scales = NDArray[np.int64]

_HIGHEST_ORDER = 5
_SCALES_PER_OCTAVE = 4
_SMALLEST_SCALE = 16  # below this, the few samples in a window bend the curve
_FEWEST_WINDOWS = 10
_FEWEST_ENVELOPE_WINDOWS = 4  # a narrow band leaves few scales, so more are let in at the top
_FEWEST_FIT_SCALES = 4
_ENVELOPE_RATE_PER_HZ = 16  # samples a second for each hertz of bandwidth
_UNCORRELATED_SLOPE = 0.55


@dataclass(frozen=True, eq=False)
class Fluctuations:
    """`fluctuations` is (n_scales, n_channels), in uV s, and `fitted` marks the fit's scales.

    The line is `log10(F) = exponent * log10(scale_s) + intercept`, for each channel. It is NaN
    for a flat or lost channel, and for all when too few scales are left, which `note` then says.
    """

    scales_s: Floats
    fluctuations: Floats
    fitted: NDArray[np.bool_]
    fit_range_s: tuple[float, float]
    exponent: Floats
    intercept: Floats
    r_squared: Floats
    note: str = ""


@dataclass(frozen=True)
class _Detrending:
    method: str
    order: int = 1
    centred: bool = True
    whole_ends: bool = False

    def __post_init__(self) -> None:
        if self.method not in ("dfa", "dma"):
            raise MindlarkError(f"{self.method!r} is not a method.", "Choose dfa or dma.")
        if self.order not in range(1, _HIGHEST_ORDER + 1):
            raise MindlarkError(
                f"DFA cannot use order {self.order}.", f"Choose 1 to {_HIGHEST_ORDER}."
            )

    def usable(self, scales: Sequence[int] | Floats) -> Scales:
        """Whole, rising and distinct; odd where a window needs a middle sample."""
        whole = np.rint(scales).astype(np.int64)
        return np.unique(whole | 1 if self.method == "dma" and self.centred else whole)

    def fluctuations(self, series: Floats, scales: Scales) -> Floats:
        """(n_scales, n_channels), from a series shaped (n_samples, n_channels)."""
        result = np.empty((len(scales), series.shape[1]))
        # A channel at a time stays in the processor's cache, which beats one large array.
        for column, values in enumerate(series.T):
            values = values - values[0]
            profile = np.cumsum(values - values.mean())
            if self.method == "dfa":
                ways = (profile, profile[::-1].copy()) if self.whole_ends else (profile,)
                squares = [_polynomial_rms(way, scales, self.order) ** 2 for way in ways]
                result[:, column] = np.sqrt(np.mean(squares, axis=0))
            else:
                result[:, column] = _moving_average_rms(
                    profile, scales, self.centred, self.whole_ends
                )
        return result


def dfa(
    samples: Signal,
    rate_hz: float = 1.0,
    *,
    order: int = 1,
    scales: Sequence[int] | None = None,
    fit_range_s: tuple[float, float] | None = None,
) -> Fluctuations:
    """Detrended fluctuation analysis. `scales` are in samples: 16 to a tenth of the signal."""
    return _analyse_raw(samples, rate_hz, _Detrending("dfa", order), scales, fit_range_s)


def dma(
    samples: Signal,
    rate_hz: float = 1.0,
    *,
    centred: bool = True,
    scales: Sequence[int] | None = None,
    fit_range_s: tuple[float, float] | None = None,
) -> Fluctuations:
    """Detrending moving average analysis. A backward average cannot show a slope above 1."""
    return _analyse_raw(samples, rate_hz, _Detrending("dma", 1, centred), scales, fit_range_s)


def band_fluctuations(
    samples: Signal,
    rate_hz: float,
    band: Band,
    method: str = "dma",
    *,
    order: int = 1,
    centred: bool = True,
    fit_range_s: tuple[float, float] | None = None,
) -> Fluctuations:
    """`dfa` or `dma` of a band's amplitude envelope.

    The fit runs from `filter_limit_s` to a quarter of the signal; `fit_range_s` narrows that.
    """
    envelope, envelope_hz = band_envelope(samples, rate_hz, band)
    return envelope_fluctuations(
        envelope, envelope_hz, band, method, order=order, centred=centred, fit_range_s=fit_range_s
    )


def envelope_fluctuations(
    envelope: Floats,
    envelope_hz: float,
    band: Band,
    method: str = "dma",
    *,
    order: int = 1,
    centred: bool = True,
    fit_range_s: tuple[float, float] | None = None,
) -> Fluctuations:
    """The second half of `band_fluctuations`, so that DFA and DMA can share one envelope."""
    # Windows this wide miss up to a quarter of the signal at its ends, and a burst there would
    # count at some scales only. DFA therefore lays windows from each end (Kantelhardt et al. 2001),
    # and DMA runs on into a mirror image.
    detrending = _Detrending(method, order, centred, whole_ends=True)
    limit_s = filter_limit_s(band, method, order=order, centred=centred)
    # Two octaves below the limit are kept, for plots to show the bend.
    smallest = max(limit_s * envelope_hz / 4, order + 3)
    scales = detrending.usable(_log_scales(smallest, len(envelope) / _FEWEST_ENVELOPE_WINDOWS))
    low_s, high_s = fit_range_s or (0.0, np.inf)
    # The scale at the limit may have been rounded down by a sample.
    low_s = max(low_s, limit_s - 1 / envelope_hz)
    result = _fit(detrending.fluctuations(envelope, scales), scales, envelope_hz, (low_s, high_s))
    if result.note and not fit_range_s:
        octaves = (_FEWEST_FIT_SCALES - 1) / _SCALES_PER_OCTAVE
        needed_s = np.ceil(limit_s * 2**octaves * _FEWEST_ENVELOPE_WINDOWS)
        note = (
            f"{method.upper()} of {band.label} needs {needed_s:.0f} s of signal, "
            f"as its filter correlates scales below {limit_s:.1f} s."
        )
        return replace(result, note=note)
    return result


def band_envelope(samples: Signal, rate_hz: float, band: Band) -> tuple[Floats, float]:
    """The Hilbert amplitude of a band, and its rate: lowered to what the bandwidth needs."""
    band.require_fit(rate_hz)
    step = max(1, int(rate_hz / (_ENVELOPE_RATE_PER_HZ * (band.high_hz - band.low_hz))))
    envelopes = []
    for piece in unbroken_pieces(samples, max(step, round(rate_hz)), "A band's envelope"):
        filtered = band_pass(piece, rate_hz, band.low_hz, band.high_hz).T
        analytic = signal.hilbert(filtered, fft.next_fast_len(len(piece)))
        amplitude = np.abs(analytic[:, : len(piece) // step * step])
        envelopes.append(amplitude.reshape(len(amplitude), -1, step).mean(axis=2))
    return np.concatenate(envelopes, axis=1).T, rate_hz / step


def filter_limit_s(
    band: Band, method: str = "dma", *, order: int = 1, centred: bool = True
) -> float:
    """The scale below which the band's filter makes even white noise look correlated."""
    return _unit_band_limit_s(_Detrending(method, order, centred)) / (band.high_hz - band.low_hz)


@cache
def _unit_band_limit_s(detrending: _Detrending) -> float:
    """Where the slope over a decade of filtered white noise falls to 0.55, for a 1 Hz band.

    An envelope's memory is inverse to the bandwidth, so this one figure serves every band.
    """
    envelope, envelope_hz = _white_envelope()
    scales = detrending.usable(_log_scales(envelope_hz, 512 * envelope_hz))
    log_rms = np.log(np.mean(detrending.fluctuations(envelope, scales) ** 2, axis=1)) / 2
    span = round(np.log2(10) * _SCALES_PER_OCTAVE)
    slopes = (log_rms[span:] - log_rms[:-span]) / np.log(scales[span:] / scales[:-span])
    return float(scales[np.flatnonzero(slopes <= _UNCORRELATED_SLOPE)[0]] / envelope_hz)


@cache
def _white_envelope() -> tuple[Floats, float]:
    noise = np.random.default_rng(0).standard_normal((2**16, 16))
    return band_envelope(noise, _ENVELOPE_RATE_PER_HZ, Band("unit", 3, 4))


def _analyse_raw(
    samples: Signal,
    rate_hz: float,
    detrending: _Detrending,
    scales: Sequence[int] | None,
    fit_range_s: tuple[float, float] | None,
) -> Fluctuations:
    series = np.concatenate(unbroken_pieces(samples, _SMALLEST_SCALE, detrending.method.upper()))
    default = _log_scales(_SMALLEST_SCALE, len(series) / _FEWEST_WINDOWS)
    sizes = detrending.usable(default if scales is None else scales)
    smallest = detrending.order + 2
    if ((sizes < smallest) | (sizes > len(series))).any():
        raise MindlarkError(
            f"Scales of {sizes[0]} to {sizes[-1]} samples do not suit this signal.",
            f"Keep them between {smallest} and {len(series)}.",
        )
    fluctuations = detrending.fluctuations(series, sizes)
    return _fit(fluctuations, sizes, rate_hz, fit_range_s or (0.0, np.inf))


def _log_scales(smallest: float, largest: float) -> Floats:
    n_steps = np.floor(_SCALES_PER_OCTAVE * np.log2(largest / smallest))
    return smallest * 2 ** (np.arange(n_steps + 1) / _SCALES_PER_OCTAVE)


def _polynomial_rms(profile: Floats, scales: Scales, order: int) -> Floats:
    """The residual is what projection on an orthonormal basis leaves, so nothing is solved."""
    mean_squares = np.empty(len(scales))
    for position, scale in enumerate(scales.tolist()):
        windows = profile[: len(profile) // scale * scale].reshape(-1, scale)
        basis = _polynomial_basis(scale, order)
        residual = (windows @ basis.T) @ basis
        residual -= windows
        mean_squares[position] = np.vdot(residual, residual) / residual.size
    return np.sqrt(mean_squares)


@lru_cache(maxsize=256)
def _polynomial_basis(scale: int, order: int) -> Floats:
    powers = np.vander(np.linspace(-1, 1, scale), order + 1)
    return np.ascontiguousarray(np.linalg.qr(powers)[0].T)


def _moving_average_rms(profile: Floats, scales: Scales, centred: bool, mirrored: bool) -> Floats:
    """Each average is a difference of two running sums, so a wide window costs no more."""
    margin = scales.max(initial=0) // 2 if mirrored else 0
    # The running sum of a mirrored signal is an odd reflection.
    profile = np.pad(profile - profile.mean(), margin, "reflect", reflect_type="odd")
    sums = np.concatenate([[0.0], np.cumsum(profile)])
    mean_squares = np.empty(len(scales))
    for position, scale in enumerate(scales.tolist()):
        residual = sums[scale:] - sums[:-scale]
        residual *= 1 / scale
        first = scale // 2 if centred else scale - 1
        residual -= profile[first : first + len(residual)]
        spare = max(margin - scale // 2, 0)  # leaves the windows whose middle is in the signal
        residual = residual[spare : len(residual) - spare]
        mean_squares[position] = residual @ residual / len(residual)
    return np.sqrt(mean_squares)


def _fit(
    fluctuations: Floats, scales: Scales, rate_hz: float, range_s: tuple[float, float]
) -> Fluctuations:
    scales_s, fluctuations = scales / rate_hz, fluctuations / rate_hz
    fitted = (scales_s >= range_s[0]) & (scales_s <= range_s[1])
    if fitted.sum() < _FEWEST_FIT_SCALES:
        nan = np.full(fluctuations.shape[1], np.nan)
        note = (
            f"A slope needs {_FEWEST_FIT_SCALES} scales, and the fit range holds {fitted.sum()}. "
            "Give a longer signal or a wider range."
        )
        nothing = np.zeros_like(fitted)
        return Fluctuations(scales_s, fluctuations, nothing, (np.nan, np.nan), nan, nan, nan, note)
    log_scale = np.log10(scales_s[fitted])
    log_rms = np.log10(np.where(fluctuations > 0, fluctuations, np.nan)[fitted])
    across, up = log_scale - log_scale.mean(), log_rms - log_rms.mean(axis=0)
    exponent = across @ up / (across @ across)
    intercept = log_rms.mean(axis=0) - exponent * log_scale.mean()
    r_squared = exponent**2 * (across @ across) / (up**2).sum(axis=0)
    used_s = (float(scales_s[fitted][0]), float(scales_s[fitted][-1]))
    return Fluctuations(scales_s, fluctuations, fitted, used_s, exponent, intercept, r_squared)
