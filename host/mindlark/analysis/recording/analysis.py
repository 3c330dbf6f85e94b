"""Everything that `analyze` measures in one recording."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from mindlark.analysis import removal
from mindlark.analysis.conditions import Condition, find_conditions, whole_recording
from mindlark.analysis.methods.bands import Band, parse_bands
from mindlark.analysis.methods.cleaning import PASS_BAND_HZ
from mindlark.analysis.methods.fluctuations import (
    Fluctuations,
    band_envelope,
    envelope_fluctuations,
)
from mindlark.analysis.methods.ica import Ica
from mindlark.analysis.methods.spectra import WELCH_WINDOW_S, BandPower, Spectrum, band_power, psd
from mindlark.analysis.methods.stretches import true_stretches
from mindlark.analysis.preparation import Names, Prepared, prepare
from mindlark.core import Bools, Floats, MindlarkError, Recording
from mindlark.core.channels import find_channels, naming_advice
from mindlark.formats.options import read_options
from mindlark.formats.registry import open_recording
from mindlark.training.options import choose

METHODS = ("dfa", "dma")
_MOST_UNASKED_CONDITIONS = 8
_DETAIL_CHOICES = ("Oz", "O1", "O2", "Pz", "Cz")
_EDGE_MARGIN = 1.5  # this far from its edge, the band-pass keeps over 90 % of the power
_HIGHEST_EDGE_SHARE = 0.49
_STRAIGHT_R_SQUARED = 0.8


@dataclass(frozen=True, eq=False)
class ConditionResult:
    """`stretches` are the rows that were used. `fluctuations` is by method, one for each band."""

    condition: Condition
    stretches: tuple[slice, ...]
    used_s: float
    spectrum: Spectrum
    power: BandPower
    fluctuations: dict[str, tuple[Fluctuations, ...]]
    rejected_share: float = 0.0

    @property
    def name(self) -> str:
        return self.condition.name


@dataclass(frozen=True, eq=False)
class RecordingAnalysis:
    """`samples` is `prepared.samples` less the `removed` components, and NaN where `rejected`.

    The first of `results` is the whole recording. `detail` is the column that gets close views.
    """

    recording: Recording
    prepared: Prepared
    samples: Floats
    pass_band_hz: tuple[float, float]
    bands: tuple[Band, ...]
    dfa_order: int
    dma_mode: str
    ica: Ica | None
    removed: tuple[int, ...]
    detail: int
    results: tuple[ConditionResult, ...]
    notes: tuple[str, ...]
    reject: removal.Reject = False
    rejected: Bools | None = None

    @property
    def channels(self) -> tuple[str, ...]:
        return self.prepared.channels

    @property
    def rate_hz(self) -> float:
        return self.recording.eeg.info.rate_hz

    @property
    def rejected_s(self) -> list[list[float]]:
        """The start and stop of each rejected stretch, on the recording's timeline."""
        if self.rejected is None:
            return []
        time_s = self.recording.eeg.time_s
        return [[time_s(rows.start), time_s(rows.stop)] for rows in true_stretches(self.rejected)]


def analyze(
    file: str | Path | Recording,
    *,
    bands: str | Sequence[Band] = "classic",
    band_pass: str | tuple[float, float] | None = None,
    notch: str | int | None = "auto",
    channels: Names | None = None,
    events: Mapping[str, str] | str | None = None,
    ica: bool = False,
    remove: Iterable[int] | str | None = None,
    detail: str | None = None,
    dfa_order: int = 1,
    dma_mode: str = "centred",
    rate_hz: float | None = None,
    channel_names: str | Sequence[str] | None = None,
    board: str | None = None,
    markers: str | Path | None = None,
    reject: removal.Reject = False,
) -> RecordingAnalysis:
    """Measure a recording, whole and by condition. The options are the flags of `analyze`.

    `reject` is True for the automatic rule, or a peak-to-peak limit in microvolts.
    """
    removal.check_reject(reject)
    dma_mode = choose(dma_mode.replace("centered", "centred"), ("centred", "backward"), "DMA mode")
    asked_bands, removed = parse_bands(bands), _component_numbers(remove)
    recording = open_recording(file, read_options(rate_hz, channel_names, board, markers))
    rate_hz, notes = recording.eeg.info.rate_hz, list(recording.notes)
    if len(recording.eeg) < WELCH_WINDOW_S * rate_hz:
        raise MindlarkError(
            f"{recording.name} is too short to analyse.",
            f"Give {WELCH_WINDOW_S:g} s or more; DFA and DMA need about a minute.",
        )
    marked = find_conditions(recording, events)
    if len(marked) > _MOST_UNASKED_CONDITIONS and events is None and not recording.events:
        notes.append(f"There are {len(marked)} kinds of marker. Pick conditions with --events.")
        marked = []
    pass_band_hz = choose_pass_band(band_pass, asked_bands, rate_hz)
    prepared = prepare(recording, channels, notch, pass_band_hz, notes)
    kept_bands = _usable_bands(asked_bands, pass_band_hz, notes)
    detail_column = _detail_column(prepared, detail)
    cleaned = removal.remove_artefacts(recording, prepared, pass_band_hz, reject, ica, removed)
    samples = cleaned.samples
    notes += _ica_notes(cleaned.ica) if cleaned.ica else ()
    unmeasured = RecordingAnalysis(
        recording, prepared, samples, pass_band_hz, kept_bands, dfa_order, dma_mode,
        cleaned.ica, cleaned.removed, detail_column, results=(), notes=(),
        reject=reject, rejected=cleaned.artefacts if reject else None,
    )  # fmt: skip
    results = [_measure(unmeasured, whole_recording(recording))]
    for condition in marked:
        if condition.usable_rows(recording.eeg, samples):
            results.append(_measure(unmeasured, condition))
        elif condition.usable_rows(recording.eeg, prepared.samples):
            notes.append(f"'{condition.name}' is wholly rejected, so it is left out.")
        else:
            notes.append(f"'{condition.name}' never lasts {WELCH_WINDOW_S:g} s, so it is left out.")
    notes += _artefact_notes(results, cleaned, rate_hz)
    notes += (note for result in results for note in _result_notes(result, unmeasured))
    return replace(unmeasured, results=tuple(results), notes=tuple(notes))


def _measure(analysis: RecordingAnalysis, condition: Condition) -> ConditionResult:
    stretches = condition.usable_rows(analysis.recording.eeg, analysis.samples)
    rate_hz = analysis.rate_hz
    pieces = [analysis.samples[rows] for rows in stretches]
    spectrum = psd(pieces, rate_hz)
    fluctuations: dict[str, tuple[Fluctuations, ...]] = dict.fromkeys(METHODS, ())
    for band in analysis.bands:
        envelopes = [  # a channel at a time, to bound the memory
            band_envelope([piece[:, column] for piece in pieces], rate_hz, band)
            for column in range(len(analysis.channels))
        ]
        envelope, envelope_hz = np.hstack([each for each, _ in envelopes]), envelopes[0][1]
        curve = partial(envelope_fluctuations, envelope, envelope_hz, band)
        fluctuations["dfa"] += (curve("dfa", order=analysis.dfa_order),)
        fluctuations["dma"] += (curve("dma", centred=analysis.dma_mode == "centred"),)
    power = band_power(spectrum, analysis.bands)
    used_s = sum(map(len, pieces)) / rate_hz
    share = removal.rejected_share(
        condition, analysis.recording.eeg, analysis.prepared.samples, analysis.samples
    )
    return ConditionResult(condition, stretches, used_s, spectrum, power, fluctuations, share)


def _artefact_notes(
    results: Sequence[ConditionResult], cleaned: removal.Cleaned, rate_hz: float
) -> Iterable[str]:
    spoilt = [
        f"{', '.join(band.name for band in bands)} in '{result.name}'"
        for result in results
        if (bands := removal.dominated_bands(cleaned, result.stretches, rate_hz, result.power))
    ]
    if spoilt:
        yield removal.dominance_note("; ".join(spoilt), cleaned.ica is not None)
    for result in results:
        yield from removal.loss_notes(result.rejected_share, f"'{result.name}'")


def _result_notes(result: ConditionResult, analysis: RecordingAnalysis) -> Iterable[str]:
    unfitted = [
        band.name
        for row, band in enumerate(analysis.bands)
        if any(curves[row].note for curves in result.fluctuations.values())
    ]
    if unfitted:
        yield (
            f"'{result.name}' has {result.used_s:.0f} s of signal: too little for some or all "
            f"exponents of {', '.join(unfitted)}."
        )
    crooked = [
        band.name
        for band, curve in zip(analysis.bands, result.fluctuations["dfa"], strict=True)
        if np.mean(curve.r_squared < _STRAIGHT_R_SQUARED) > 0.5
    ]
    if crooked:
        yield (
            f"In '{result.name}', most DFA curves of {', '.join(crooked)} are far from straight "
            f"(R² under {_STRAIGHT_R_SQUARED:g}), so their exponents mean little."
        )
    longest_s = max(rows.stop - rows.start for rows in result.stretches) / analysis.rate_hz
    if any(each.fit_range_s[1] > longest_s for each in result.fluctuations["dfa"]):
        yield (
            f"'{result.name}' is joined from stretches of at most {longest_s:.1f} s, so its "
            "exponents partly describe changes between stretches."
        )


def _ica_notes(ica: Ica) -> Iterable[str]:
    if not ica.converged:
        yield "ICA did not settle. Check the components before trusting them."
    if not ica.frontal:
        yield (
            "Blinks cannot be proposed without both frontal and other electrodes. Pick "
            f"components with --remove.{naming_advice(ica.channels, 'ultracortex')}"
        )


def _component_numbers(remove: Iterable[int] | str | None) -> tuple[int, ...] | None:
    if not isinstance(remove, str):
        return None if remove is None else tuple(sorted(set(remove)))
    try:
        numbers = [] if remove.strip().lower() == "none" else map(int, remove.split(","))
        return tuple(sorted(set(numbers)))
    except ValueError:
        raise MindlarkError(
            f"Cannot understand --remove {remove}.", "Give component numbers, as in 1,3, or none."
        ) from None


def choose_pass_band(
    asked: str | tuple[float, float] | None, bands: Sequence[Band], rate_hz: float
) -> tuple[float, float]:
    if asked is None:
        low_hz = min(PASS_BAND_HZ[0], *(band.low_hz / _EDGE_MARGIN for band in bands))
        high_hz = max(PASS_BAND_HZ[1], *(band.high_hz * _EDGE_MARGIN for band in bands))
        return low_hz, min(high_hz, _HIGHEST_EDGE_SHARE * rate_hz)
    try:
        edges = asked.replace(",", "-").split("-") if isinstance(asked, str) else asked
        low_hz, high_hz = map(float, edges)
    except ValueError:
        low_hz = high_hz = math.nan
    if not 0 < low_hz < high_hz < rate_hz / 2:
        raise MindlarkError(
            f"Cannot use --band-pass {asked}.",
            f"Give a lower and a higher edge between 0 and {rate_hz / 2:g} Hz, as in 1-40.",
        )
    return low_hz, high_hz


def _usable_bands(
    bands: Sequence[Band], pass_band_hz: tuple[float, float], notes: list[str]
) -> tuple[Band, ...]:
    low_hz, high_hz = pass_band_hz
    passed = f"the {low_hz:g}-{high_hz:g} Hz that the band-pass keeps"
    kept = tuple(band for band in bands if low_hz <= band.low_hz and band.high_hz <= high_hz)
    if not kept:
        raise MindlarkError(f"No band lies within {passed}.", "Change --bands or --band-pass.")
    notes += (
        f"{band.label} is left out: it is not within {passed}."
        for band in bands
        if band not in kept
    )
    return kept


def _detail_column(prepared: Prepared, asked: str | None) -> int:
    if asked is not None:
        return find_channels(prepared.channels, [asked], "The analysed signal")[0]
    good = [name for name in prepared.channels if prepared.qualities[name].verdict == "good"]
    choices = [*(name for name in _DETAIL_CHOICES if name in good), *good, *prepared.channels]
    return prepared.channels.index(choices[0])
