"""One row of a study, from its file to a few numbers for each channel and band."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from mindlark.analysis import removal
from mindlark.analysis.conditions import WHOLE, Condition, find_conditions, whole_recording
from mindlark.analysis.methods.bands import Band
from mindlark.analysis.methods.fluctuations import band_envelope, envelope_fluctuations
from mindlark.analysis.methods.spectra import WELCH_WINDOW_S, band_power, psd
from mindlark.analysis.preparation import Prepared, prepare
from mindlark.analysis.recording.analysis import choose_pass_band
from mindlark.analysis.study.table import StudyRow, name_key
from mindlark.core import Floats, MindlarkError, Recording
from mindlark.core.fingerprints import fingerprints
from mindlark.formats.options import ReadOptions
from mindlark.formats.registry import open_recording

MEASURES = ("absolute", "relative", "dfa", "dma")


@dataclass(frozen=True)
class Recipe:
    """How every recording is measured."""

    bands: tuple[Band, ...]
    measures: tuple[str, ...]
    channels: tuple[str, ...] | None
    events: Mapping[str, str]
    band_pass: str | tuple[float, float] | None
    notch: str
    dfa_order: int
    centred: bool
    reading: ReadOptions = field(default_factory=ReadOptions)
    reject: removal.Reject = False
    ica: bool = False

    def pass_band_hz(self, rate_hz: float) -> tuple[float, float]:
        low_hz, high_hz = choose_pass_band(self.band_pass, self.bands, rate_hz)
        for band in self.bands:
            band.require_fit(rate_hz)
            if band.low_hz < low_hz or band.high_hz > high_hz:
                raise MindlarkError(
                    f"{band.label} is not within the {low_hz:g}-{high_hz:g} Hz that is kept.",
                    "Change --bands or --band-pass.",
                )
        return low_hz, high_hz


@dataclass(frozen=True, eq=False)
class Measured:
    """Each of `values` is (n_bands, n_channels): uV^2, a share, or an exponent.

    `fit_ranges_s` is keyed by measure and band. `identity` is equal for the same samples.
    `blink_components` is how many ICA removed, or None if it did not run. `dominated` names the
    bands whose power is mostly artefact.
    """

    channels: tuple[str, ...]
    values: dict[str, Floats]
    fit_ranges_s: dict[tuple[str, str], tuple[float, float]]
    stretch: str
    duration_s: float
    rate_hz: float
    pass_band_hz: tuple[float, float]
    mains_hz: int | None
    identity: tuple[object, ...]
    notes: tuple[str, ...]
    rejected_share: float = 0.0
    blink_components: int | None = None
    dominated: tuple[str, ...] = ()


def measure_row(recipe: Recipe, row: StudyRow, shares_file: bool) -> Measured | str:
    """The row's numbers, or why there are none: one bad file must not stop a study."""
    try:
        recording = open_recording(row.path, recipe.reading)
        return _measure(recipe, recording, _stretch(recipe, recording, row, shares_file))
    except MindlarkError as error:
        return str(error)


def _stretch(recipe: Recipe, recording: Recording, row: StudyRow, shares_file: bool) -> Condition:
    wanted = name_key(row.condition)
    events = {
        text: row.condition for text, name in recipe.events.items() if name_key(name) == wanted
    }
    marked = find_conditions(recording, events or None)
    for condition in marked:
        if name_key(condition.name) == wanted:
            return condition
    if shares_file or events or recording.task == "viewing":
        raise MindlarkError(
            f"It has no stretch marked {row.condition}.",
            f"It has: {', '.join(item.name for item in marked[:10]) or 'no markers'}. "
            "Use one of its names in the table, or map markers with --events.",
        )
    return whole_recording(recording)


def _measure(recipe: Recipe, recording: Recording, stretch: Condition) -> Measured:
    stream, rate_hz = recording.eeg, recording.eeg.info.rate_hz
    pass_band_hz, notes = recipe.pass_band_hz(rate_hz), list(recording.notes)
    prepared = prepare(recording, recipe.channels, recipe.notch, pass_band_hz, notes)
    if not stretch.usable_rows(stream, prepared.samples):
        raise MindlarkError(
            f"Its {stretch.name} never lasts {WELCH_WINDOW_S:g} s.",
            "A marker with no duration ends at the next marker of any kind.",
        )
    cleaned = _clean(recipe, recording, prepared, notes)
    stretches = stretch.usable_rows(stream, cleaned.samples)
    if not stretches:
        raise removal.all_rejected(f"its {stretch.name}")
    pieces = [cleaned.samples[rows] for rows in stretches]
    share = removal.rejected_share(stretch, stream, prepared.samples, cleaned.samples)
    notes += removal.loss_notes(share, "the signal")
    power = band_power(psd(pieces, rate_hz), recipe.bands)
    dominated = removal.dominated_bands(cleaned, stretches, rate_hz, power)
    exponents, fit_ranges_s = _exponents(recipe, pieces, rate_hz, notes)
    longest_s = max(map(len, pieces)) / rate_hz
    if any(to_s > longest_s for _, to_s in fit_ranges_s.values()):
        notes.append(
            "Short stretches were joined, so the exponents partly describe changes between them."
        )
    marks = frozenset(fingerprints(stream).values())
    return Measured(
        channels=prepared.channels,
        values={"absolute": power.absolute, "relative": power.relative, **exponents},
        fit_ranges_s=fit_ranges_s,
        stretch="" if stretch.name == WHOLE else stretch.name,
        duration_s=sum(map(len, pieces)) / rate_hz,
        rate_hz=rate_hz,
        pass_band_hz=pass_band_hz,
        mains_hz=prepared.mains_hz,
        identity=(marks, stretch.spans_s) if marks else (),
        notes=tuple(notes),
        rejected_share=share,
        blink_components=len(cleaned.removed) if cleaned.ica else None,
        dominated=tuple(band.name for band in dominated),
    )


def _clean(
    recipe: Recipe, recording: Recording, prepared: Prepared, notes: list[str]
) -> removal.Cleaned:
    pass_band_hz = recipe.pass_band_hz(recording.eeg.info.rate_hz)
    clean = partial(removal.remove_artefacts, recording, prepared, pass_band_hz, recipe.reject)
    if not recipe.ica:
        return clean()
    try:
        cleaned = clean(ica=True)
    except MindlarkError as error:
        notes.append(f"It is measured without ICA. {error.cause}")
        return clean()
    if cleaned.ica and not cleaned.ica.frontal:
        notes.append("ICA cannot find blinks without both frontal and other electrodes.")
    elif not cleaned.removed:
        notes.append("ICA found no blink component.")
    elif cleaned.ica and not cleaned.ica.converged:
        notes.append("ICA did not settle. Check its components with `mindlark analyze --ica`.")
    return cleaned


def _exponents(
    recipe: Recipe, pieces: list[Floats], rate_hz: float, notes: list[str]
) -> tuple[dict[str, Floats], dict[tuple[str, str], tuple[float, float]]]:
    shape = (len(recipe.bands), pieces[0].shape[1])
    methods: list[str] = [name for name in ("dfa", "dma") if name in recipe.measures]
    exponents = {name: np.empty(shape) for name in methods}
    fit_ranges_s = {}
    for position, band in enumerate(recipe.bands if exponents else ()):
        envelope, envelope_hz = band_envelope(pieces, rate_hz, band)
        for method, values in exponents.items():
            fit = envelope_fluctuations(
                envelope, envelope_hz, band, method, order=recipe.dfa_order, centred=recipe.centred
            )
            values[position] = fit.exponent
            if fit.note:
                notes.append(fit.note)
            else:
                fit_ranges_s[method, band.name] = fit.fit_range_s
    return exponents, fit_ranges_s
