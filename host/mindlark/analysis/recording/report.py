"""The page and tables that `analyze` writes."""

from pathlib import Path

import numpy as np

from mindlark import __version__
from mindlark.analysis.figures import has_position
from mindlark.analysis.recording import measure_plots, signal_plots
from mindlark.analysis.recording.analysis import METHODS, RecordingAnalysis
from mindlark.analysis.recording.tables import TABLES
from mindlark.analysis.removal import describe_rejection
from mindlark.core import Floats
from mindlark.core.channels import naming_advice
from mindlark.core.extras import import_extra
from mindlark.reports.csv_tables import write_csv
from mindlark.reports.folder import refuse_other_files, table_opening
from mindlark.reports.pages import Html, bullets, element, section, table, write_page

PAGE = "report.html"
_TITLE = "EEG analysis of "


def require_packages() -> None:
    """For before the long work, so that it is not done in vain."""
    for package in ("matplotlib", "mne", "pywt"):
        import_extra(package, "analysis", "A report")


def check_folder(folder: Path) -> None:
    tables = {f"{name}.csv": table_opening(row.split(",")) for name, (row, _) in TABLES.items()}
    refuse_other_files(folder, {PAGE: f'data:"><title>{_TITLE}'.encode(), **tables})


def write_analysis(analysis: RecordingAnalysis, folder: str | Path) -> Path:
    """Write the page and its CSV tables into `folder`. Returns the page's path."""
    folder = Path(folder)
    check_folder(folder)
    sections = [  # drawn first, so that a failure leaves an earlier report whole
        *_overview(analysis),
        _signal(analysis),
        *_ica(analysis),
        section("Power spectral density", *measure_plots.spectra(analysis)),
        section("Spectrogram", signal_plots.spectrograms(analysis)),
        section(
            "Wavelets", *signal_plots.scalograms(analysis), *signal_plots.wavelet_levels(analysis)
        ),
        _band_power(analysis),
        *(_fluctuations(analysis, method) for method in METHODS),
    ]
    for name, (header, rows) in TABLES.items():
        write_csv(folder / f"{name}.csv", header.split(","), rows(analysis))
    write_page(folder / PAGE, _TITLE + analysis.recording.name, *sections)
    return folder / PAGE


def _overview(analysis: RecordingAnalysis) -> list[Html]:
    mains_hz, (low_hz, high_hz) = analysis.prepared.mains_hz, analysis.pass_band_hz
    notch = f"A notch removed {mains_hz} Hz and its harmonics" if mains_hz else "No notch was used"
    share = f"That removed {analysis.results[0].rejected_share:.1%} of the recording. "
    methods = (
        f"Mindlark {__version__} analysed {len(analysis.channels)} of "
        f"{len(analysis.recording.eeg.info.channels)} EEG channels, sampled at "
        f"{analysis.rate_hz:g} Hz and referenced as recorded. {notch}, and a 4th-order Butterworth "
        f"filter, run forward and backward, kept {low_hz:g}-{high_hz:g} Hz. {_removal(analysis)} "
        f"{describe_rejection(analysis.reject)} {share * bool(analysis.reject)}The CSV tables "
        "beside this page hold every channel's values."
    )
    conditions = table(
        ("Condition", "Stretches", "Signal used (s)", "Rejected (%)"),
        (
            (
                each.name,
                str(len(each.stretches)),
                f"{each.used_s:.1f}",
                f"{100 * each.rejected_share:.1f}",
            )
            for each in analysis.results
        ),
    )
    notes = list(analysis.notes)
    if unplaced := [name for name in analysis.channels if not has_position(name)]:
        notes.append(
            f"Head maps leave out channels with no 10-20 position: {', '.join(unplaced)}."
            + naming_advice(analysis.channels, "ultracortex")
        )
    return [element("p", methods), conditions, *[section("Notes", bullets(notes))] * bool(notes)]


def _removal(analysis: RecordingAnalysis) -> str:
    if analysis.ica is None:
        return "ICA was not used."
    removed = ", ".join(map(str, analysis.removed)) or "none"
    return f"FastICA found {len(analysis.ica.components)} components; removed: {removed}."


def _signal(analysis: RecordingAnalysis) -> Html:
    prepared = analysis.prepared
    qualities = table(
        ("Channel", "Verdict", "1-40 Hz (µV rms)", "Mains (µV rms)", "Railed (%)", "Lost (%)"),
        (
            (
                name,
                quality.verdict + ", left out" * (name not in analysis.channels),
                *(f"{uv:.1f}" for uv in (quality.rms_uv, quality.mains_uv)),
                *(
                    f"{100 * part:.1f}"
                    for part in (quality.railed_share, prepared.lost_shares[name])
                ),
            )
            for name, quality in prepared.qualities.items()
        ),
    )
    plots = *signal_plots.traces(analysis), measure_plots.filter_effect(analysis)
    return section("Quality and traces", qualities, *plots)


def _ica(analysis: RecordingAnalysis) -> list[Html]:
    if analysis.ica is None:
        return []
    advice = (
        "A component is proposed as a blink if it follows the frontal "
        "channels, is strongest there and has large, brief peaks. To choose others, run again with "
        "--remove 1,3 or --remove none. With few channels, a blink component also takes frontal "
        "brain activity with it."
    )
    plots = signal_plots.components(analysis, analysis.ica)
    return [section("Independent components", element("p", advice), *plots)]


def _band_power(analysis: RecordingAnalysis) -> Html:
    absolute = np.array([result.power.absolute for result in analysis.results])
    percent = 100 * np.array([result.power.relative for result in analysis.results])
    share = "Relative power: the share of all power from the lowest band edge to the highest."
    return section(
        "Band power",
        *_maps(analysis, signal_plots.decibels(absolute), "dB re 1 µV²", "Absolute power."),
        _medians(analysis, absolute, "Absolute power (µV²)", ".2f"),
        *_maps(analysis, percent, "% of power", share),
        _medians(analysis, percent, "Relative power (%)", ".1f"),
    )


def _fluctuations(analysis: RecordingAnalysis, method: str) -> Html:
    name, curves = method.upper(), [result.fluctuations[method] for result in analysis.results]
    exponents = np.array([[curve.exponent for curve in row] for row in curves])
    title, trend = {
        "dfa": ("Detrended fluctuation analysis", f"a polynomial of order {analysis.dfa_order}"),
        "dma": ("Detrending moving average", f"a {analysis.dma_mode} moving average"),
    }[method]
    explanation = (
        f"Each band's Hilbert envelope is summed, and its rms distance from {trend} is plotted "
        "against window size. The slope is the exponent: 0.5 means no memory, and values towards "
        "1 mean long-range correlation. Exponents from a few minutes or less are rough."
    )
    ranges = [
        ["none" if each.note else "{:.1f}-{:.1f}".format(*each.fit_range_s) for each in row]
        for row in curves
    ]
    return section(
        f"{title} ({name})",
        element("p", explanation),
        measure_plots.log_log(analysis, method),
        *_maps(analysis, exponents, "Exponent", f"{name} exponents."),
        _medians(analysis, exponents, f"{name} exponent", ".2f"),
        _by_band(analysis, ranges, "Fit range (s)"),
    )


def _maps(analysis: RecordingAnalysis, values: Floats, unit: str, caption: str) -> list[Html]:
    placed = np.where([has_position(name) for name in analysis.channels], values, np.nan)
    if np.isnan(placed).all():
        return []
    return measure_plots.band_maps(analysis, placed, unit, caption)


def _medians(analysis: RecordingAnalysis, values: Floats, what: str, style: str) -> Html:
    cells = [
        ["none" if np.isnan(each).all() else format(np.nanmedian(each), style) for each in row]
        for row in values
    ]
    return _by_band(analysis, cells, f"{what}, median over channels")


def _by_band(analysis: RecordingAnalysis, cells: list[list[str]], caption: str) -> Html:
    header = ("Condition", *(band.name for band in analysis.bands))
    rows = ((result.name, *row) for result, row in zip(analysis.results, cells, strict=True))
    return element("div", table(header, rows, caption), style="margin:1rem 0;break-inside:avoid")
