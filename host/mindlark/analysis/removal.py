"""Blinks and bad stretches taken out of a prepared recording, for `analyze` and `study` alike."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from numbers import Real

import numpy as np

from mindlark.analysis.conditions import Condition
from mindlark.analysis.methods import artefacts
from mindlark.analysis.methods.artefacts import find_artefacts
from mindlark.analysis.methods.bands import Band
from mindlark.analysis.methods.ica import Ica, fit_ica, frontal_columns
from mindlark.analysis.methods.spectra import WELCH_WINDOW_S, BandPower, band_power, psd
from mindlark.analysis.methods.stretches import clean_stretches, true_stretches
from mindlark.analysis.preparation import Prepared, filter_without
from mindlark.core import Bools, Floats, MindlarkError, Recording, Stream

# False, True for the automatic rule, or a peak-to-peak limit in microvolts.
Reject = bool | float

_KEEP_MORE = (
    "To keep more, drop a bad electrode with --channels, remove blinks with --ica, or set a high "
    "limit with --reject-uv."
)
_DOMINANT_RATIO = 2.0  # artefacts then hold more of the power than the EEG does
_MOST_REJECTED_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Cleaned:
    """`artefacts` marks the bad rows, which are NaN in `samples` only if they were rejected."""

    samples: Floats
    artefacts: Bools
    ica: Ica | None
    removed: tuple[int, ...]


def check_reject(reject: Reject) -> None:
    if not isinstance(reject, bool) and not (isinstance(reject, Real) and 0 < reject < math.inf):
        raise MindlarkError(
            f"Cannot use {reject!r} as a limit for rejection.",
            "Give microvolts above 0, as in --reject-uv 150, or --reject for the automatic rule.",
        )


def remove_artefacts(
    recording: Recording,
    prepared: Prepared,
    pass_band_hz: tuple[float, float],
    reject: Reject,
    ica: bool = False,
    remove: tuple[int, ...] | None = None,
) -> Cleaned:
    """ICA is fitted without the bad stretches but with the blinks; then what it left is judged.

    So movement does not spoil the fit, and a blink that is removed does not cost its stretch.
    """
    rate_hz, limit_uv = recording.eeg.info.rate_hz, None if isinstance(reject, bool) else reject

    def without(bad: Bools) -> Floats:
        if not true_stretches(~bad & np.isfinite(prepared.samples).all(axis=1), _window(rate_hz)):
            raise all_rejected(recording.name)
        return filter_without(recording, prepared, pass_band_hz, bad)

    samples, bad = prepared.samples, np.zeros(len(prepared.samples), dtype=bool)
    fitted, removed = None, remove or ()
    if ica or remove is not None:
        if reject:
            # With no known forehead, any channel may hold the blinks that --remove is meant for.
            blinking = frontal_columns(prepared.channels) or range(len(prepared.channels))
            bad = find_artefacts(samples, rate_hz, limit_uv, blinking)
            samples = without(bad)
        fitted = fit_ica(samples, rate_hz, prepared.channels)
        removed = fitted.blinks if remove is None else remove
        samples = fitted.remove(samples, removed)
    bad |= find_artefacts(samples, rate_hz, limit_uv)
    if reject and bad.any():
        bad = _with_scraps(bad, prepared.samples, rate_hz)
        samples = without(bad)
        samples = fitted.remove(samples, removed) if fitted else samples
    return Cleaned(samples, bad, fitted, removed)


def _with_scraps(bad: Bools, samples: Floats, rate_hz: float) -> Bools:
    """Also the rows that rejection leaves in pieces too short for a spectrum."""
    spoilt = np.zeros_like(bad)
    for rows in clean_stretches(samples, _window(rate_hz)):
        spoilt[rows] = True
        for kept in true_stretches(~bad[rows], _window(rate_hz)):
            spoilt[rows][kept] = False
    return bad | spoilt


def _window(rate_hz: float) -> int:
    return round(WELCH_WINDOW_S * rate_hz)


def all_rejected(what: str) -> MindlarkError:
    return MindlarkError(f"Rejection leaves no {WELCH_WINDOW_S:g} s of {what}.", _KEEP_MORE)


def rejected_share(condition: Condition, stream: Stream, before: Floats, after: Floats) -> float:
    """Of the time that would have been measured without rejection."""
    n_before, n_after = (
        sum(rows.stop - rows.start for rows in condition.usable_rows(stream, samples))
        for samples in (before, after)
    )
    return 1 - n_after / n_before if n_before else 0.0


def dominated_bands(
    cleaned: Cleaned, stretches: Sequence[slice], rate_hz: float, power: BandPower
) -> tuple[Band, ...]:
    """The bands whose `power` in `stretches` is mostly artefact, summed over the channels."""
    if not any(cleaned.artefacts[rows].any() for rows in stretches):
        return ()
    # A condition with no clean window of its own is compared with the rest of the recording.
    for spans in (stretches, clean_stretches(cleaned.samples)):
        pieces = [
            cleaned.samples[span][rows]
            for span in spans
            for rows in true_stretches(~cleaned.artefacts[span], _window(rate_hz))
        ]
        if pieces:
            clean = band_power(psd(pieces, rate_hz), power.bands).absolute
            is_spoilt = power.absolute.sum(axis=1) > _DOMINANT_RATIO * clean.sum(axis=1)
            return tuple(compress(power.bands, is_spoilt))
    return power.bands


def dominance_note(where: str, ica: bool) -> str:
    flags = "--reject" if ica else "--reject, and --ica for blinks"
    return f"Artefacts hold most of the power of {where}. Add {flags}."


def loss_notes(share: float, what: str) -> Iterator[str]:
    if share > _MOST_REJECTED_SHARE:
        yield f"Most of {what} is rejected. {_KEEP_MORE}"


def describe_rejection(reject: Reject) -> str:
    """For a methods paragraph."""
    if not reject:
        return "No stretch was rejected for artefacts."
    rule = f"exceeded {reject:g} µV peak to peak"
    if reject is True:
        rule = (
            f"swung below {artefacts.SLOW_HZ:g} Hz by over {artefacts.SLOW_RATIO:g} times its "
            f"lower quartile and {artefacts.LEAST_SLOW_UV:g} µV, had a "
            "{:g}-{:g} Hz rms ".format(*artefacts.MUSCLE_HZ)
            + f"over {artefacts.MUSCLE_RATIO:g} times its lower quartile and "
            f"{artefacts.LEAST_MUSCLE_UV:g} µV, or was flat"
        )
    return (
        f"Windows of {artefacts.WINDOW_S:g} s were rejected where any channel {rule}. So were "
        f"remainders under {WELCH_WINDOW_S:g} s. The kept stretches were band-passed separately."
    )
