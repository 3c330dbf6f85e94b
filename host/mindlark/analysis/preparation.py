"""One recording made ready to measure: channels named, judged and filtered."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import signal

from mindlark.analysis.methods import cleaning
from mindlark.analysis.methods.spectra import WELCH_WINDOW_S, Spectrum, psd
from mindlark.analysis.methods.stretches import clean_stretches
from mindlark.core import Bools, Floats, MindlarkError, Recording
from mindlark.core.channels import find_channels, parse_channels, standard_name
from mindlark.dsp.quality import ChannelQuality, judge_channels

Names = Sequence[str] | str
_MOST_UNUSABLE_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Prepared:
    """`samples` has a column for each of `channels`: those of `qualities` that carry a signal.

    `columns` are their places in the recording.
    """

    channels: tuple[str, ...]
    samples: Floats
    qualities: dict[str, ChannelQuality]
    lost_shares: dict[str, float]
    mains_hz: int | None
    raw_spectrum: Spectrum
    columns: tuple[int, ...] = ()


def prepare(
    recording: Recording,
    channels: Names | None,
    notch: str | int | None,
    pass_band_hz: tuple[float, float],
    notes: list[str],
) -> Prepared:
    info = recording.eeg.info
    info = replace(info, channels=tuple(map(standard_name, info.channels)))
    wanted = list(range(len(info.channels)))
    if channels is not None:
        names = parse_channels(channels) if isinstance(channels, str) else channels
        wanted = sorted(set(find_channels(info.channels, names, recording.name)))
    raw = recording.eeg.read(0, len(recording.eeg))
    judged = list(judge_channels(raw, info).items())
    qualities = dict(judged[column] for column in wanted)
    lost = {judged[column][0]: float(np.mean(~np.isfinite(raw[:, column]))) for column in wanted}
    columns = {}
    for column, (name, quality) in zip(wanted, qualities.items(), strict=True):
        if fault := _fault(quality, lost[name] - min(lost.values())):
            notes.append(f"{name} is {fault}, so it is left out.")
            continue
        columns[name] = column
        if quality.verdict != "good":
            notes.append(f"{name} is judged '{quality.verdict}' but kept; --channels drops it.")
    if not columns:
        raise MindlarkError(
            f"Every chosen channel of {recording.name} is flat, railed or lost.",
            "Check the electrodes with `mindlark check`, and record again.",
        )
    samples = np.asfortranarray(raw[:, list(columns.values())])
    del raw
    samples = cleaning.bridge_gaps(samples, info.rate_hz)
    if not clean_stretches(samples, round(WELCH_WINDOW_S * info.rate_hz)):
        raise MindlarkError(
            f"{recording.name} has no {WELCH_WINDOW_S:g} s without lost samples.",
            "If only some channels have gaps, leave them out with --channels. Or record again.",
        )
    raw_spectrum = psd(samples, info.rate_hz)
    mains_hz = _mains(notch, samples, info.rate_hz)
    for column in samples.T:  # in place, as a night's recording is large
        column[:] = cleaning.clean(column, info.rate_hz, mains_hz, *pass_band_hz)[:, 0]
    if max(lost[name] for name in columns):
        unused = np.mean(np.isnan(samples).any(axis=1))
        notes.append(
            "Samples were lost. Gaps of up to 50 ms are bridged; longer ones leave "
            f"{unused:.1%} of the recording unused."
        )
    places = tuple(columns.values())
    return Prepared(tuple(columns), samples, qualities, lost, mains_hz, raw_spectrum, places)


def filter_without(
    recording: Recording, prepared: Prepared, pass_band_hz: tuple[float, float], rejected: Bools
) -> Floats:
    """`prepared.samples` made again with `rejected` rows as gaps, so that they cannot ring."""
    stream, rate_hz = recording.eeg, recording.eeg.info.rate_hz
    samples = np.asfortranarray(stream.read(0, len(stream))[:, list(prepared.columns)])
    for column in samples.T:
        # The notch comes before the cuts, at each of which it would let a burst of hum through.
        bridged = cleaning.bridge_gaps(column, rate_hz)
        column[:] = cleaning.notch(bridged, rate_hz, prepared.mains_hz)[:, 0]
        column[rejected] = np.nan
        for rows in clean_stretches(column):  # drift, mirrored at a cut, would be a slow wave
            column[rows] = signal.detrend(column[rows])
        column[:] = cleaning.band_pass(column, rate_hz, *pass_band_hz)[:, 0]
    return samples


def _fault(quality: ChannelQuality, extra_lost_share: float) -> str:
    if extra_lost_share > _MOST_UNUSABLE_SHARE:
        return "mostly lost"
    if quality.railed_share > _MOST_UNUSABLE_SHARE:
        return "railed"
    return "flat" if quality.verdict == "flat" else ""


def _mains(notch: str | int | None, samples: Floats, rate_hz: float) -> int | None:
    choice = str(notch).strip().lower()
    if choice not in ("auto", "50", "60", "none"):
        raise MindlarkError(f"Cannot understand --notch {notch}.", "Choose auto, 50, 60 or none.")
    if choice == "auto":
        return cleaning.detect_mains(samples, rate_hz)
    return int(choice) if choice != "none" and int(choice) < rate_hz / 2 else None
