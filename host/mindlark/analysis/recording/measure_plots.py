"""The plots that compare a recording's conditions: spectra, head maps and log-log curves."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mindlark.analysis.figures import embed, head_map, line_style, new_figure, plain
from mindlark.analysis.methods.spectra import psd
from mindlark.analysis.recording.analysis import RecordingAnalysis
from mindlark.analysis.recording.signal_plots import decibels, shown_hz
from mindlark.core import Floats
from mindlark.reports.pages import Html

_PANELS_ACROSS = 4
_SPECTRA_A_FIGURE = 20
_BANDS_A_FIGURE = 7
_MAP_ROWS_A_FIGURE = 6
_DENSITY = "Power (dB re 1 µV²/Hz)"


def filter_effect(analysis: RecordingAnalysis) -> Html:
    figure = new_figure(2.8)
    axes = figure.subplots()
    before, after = analysis.prepared.raw_spectrum, psd(analysis.prepared.samples, analysis.rate_hz)
    shown = (before.hz > 0) & (before.hz <= max(125.0, analysis.pass_band_hz[1]))
    levels = [decibels(np.median(each.power[shown], axis=1)) for each in (before, after)]
    axes.plot(before.hz[shown], levels[0], label="as recorded", **line_style(1))
    axes.plot(after.hz[shown], levels[1], label="filtered", **line_style(0))
    axes.set(xlabel="Frequency (Hz)", ylabel=_DENSITY, xmargin=0)
    axes.set_ylim(bottom=max(axes.get_ylim()[0], np.nan_to_num(levels[0]).min() - 15))
    axes.legend()
    return embed(figure, "What the filters did: the median spectrum over channels.")


def spectra(analysis: RecordingAnalysis) -> list[Html]:
    hz, (low_hz, high_hz) = analysis.results[0].spectrum.hz, shown_hz(analysis)
    shown = (hz >= low_hz) & (hz <= high_hz)
    levels = np.array([decibels(result.spectrum.power[shown]) for result in analysis.results])
    figures = []
    for first in range(0, len(analysis.channels), _SPECTRA_A_FIGURE):
        names = analysis.channels[first : first + _SPECTRA_A_FIGURE]
        figure, panels = _panels(names, 1.7, sharey=True)
        for column, axes in enumerate(panels, start=first):
            for row, level in enumerate(levels):
                axes.plot(hz[shown], level[:, column], **line_style(row))
            axes.set(xlim=(0, high_hz), ylim=_range(levels, margin=2))
            axes.grid(alpha=0.3)
        _label(figure, analysis, "Frequency (Hz)", _DENSITY, panels[0].lines)
        figures.append(embed(figure, "Welch's method, with 2 s Hann windows that overlap by half."))
    return figures


def band_maps(analysis: RecordingAnalysis, values: Floats, unit: str, caption: str) -> list[Html]:
    """`values` is (n_results, n_bands, n_channels). A band has one scale for all conditions."""
    figures = []
    for first_band in range(0, len(analysis.bands), _BANDS_A_FIGURE):
        bands = analysis.bands[first_band : first_band + _BANDS_A_FIGURE]
        for first in range(0, len(values), _MAP_ROWS_A_FIGURE):
            results = analysis.results[first : first + _MAP_ROWS_A_FIGURE]
            side_in = min(8.6 / len(bands), 1.65)
            figure = new_figure(1.1 + side_in * len(results), 0.5 + side_in * len(bands))
            grid = figure.subplots(len(results), len(bands), squeeze=False)
            for column, band in enumerate(bands):
                levels = values[:, first_band + column]
                for axes, level in zip(grid[:, column], levels[first:], strict=False):
                    colours = head_map(axes, analysis.channels, level, _range(levels))
                    if np.isnan(level).all():
                        axes.text(0, 0, "no value", ha="center", va="center", size=9)
                title = f"{plain(band.name, 14)}\n{band.low_hz:g}-{band.high_hz:g} Hz"
                grid[0, column].set_title(title, size=10)
                if np.isfinite(levels).any():
                    bar = grid[-1, column].inset_axes((0.1, -0.1, 0.8, 0.07))
                    figure.colorbar(colours, cax=bar, orientation="horizontal", label=unit)
                    bar.locator_params(nbins=3)
                    bar.tick_params(labelsize=9)
            for axes, result in zip(grid[:, 0], results, strict=True):
                axes.set_ylabel(plain(result.name, 18))
            scale = "Nose up. Each band has one colour scale for all conditions."
            figures.append(embed(figure, f"{caption} {scale}"))
    return figures


def log_log(analysis: RecordingAnalysis, method: str) -> Html:
    figure, panels = _panels([band.label for band in analysis.bands], 2.1)
    column, keys = analysis.detail, {}
    for position, axes in enumerate(panels):
        for row, result in enumerate(analysis.results):
            curve, style = result.fluctuations[method][position], line_style(row)
            positive = curve.fluctuations[:, column] > 0
            points = curve.scales_s[positive], curve.fluctuations[positive, column]
            axes.plot(*points, ".", color=style["color"], markersize=3, alpha=0.6)
            ends_s = np.array(curve.fit_range_s)
            fit = 10 ** curve.intercept[column] * ends_s ** curve.exponent[column]
            (keys[row],) = axes.plot(ends_s, fit, **style)
        if not np.isfinite(axes.dataLim.get_points()).all():
            axes.set(xlim=(1, 10), ylim=(1, 10))
            axes.text(0.5, 0.5, "too little signal", ha="center", transform=axes.transAxes)
        axes.set(xscale="log", yscale="log")
        for axis in (axes.xaxis, axes.yaxis):
            low, high = axis.get_view_interval()
            axis.get_major_locator().set_params(subs=(1, 2, 5) if high < 100 * low else (1,))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
    _label(figure, analysis, "Window (s)", "Fluctuation (µV s)", list(keys.values()))
    return embed(
        figure,
        f"{method.upper()} of each band's envelope at {analysis.channels[column]}. A line spans "
        "its fit range; dots to its left are scales that the filter itself correlates.",
    )


def _range(values: Floats, margin: float = 0.0) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    return (finite.min() - margin, finite.max() + margin) if len(finite) else (0.0, 1.0)


def _panels(titles: Sequence[str], height_in: float, sharey: bool = False) -> tuple[Any, list[Any]]:
    n_down = -(-len(titles) // _PANELS_ACROSS)
    figure = new_figure(0.9 + height_in * n_down)
    grid = figure.subplots(n_down, -(-len(titles) // n_down), squeeze=False, sharey=sharey).ravel()
    for axes, title in zip(grid, titles, strict=False):
        axes.set_title(plain(title, 26), size=10)
    for unused in grid[len(titles) :]:
        unused.remove()
    return figure, list(grid[: len(titles)])


def _label(figure: Any, analysis: RecordingAnalysis, across: str, up: str, lines: Any) -> None:
    figure.supxlabel(across, size=10)
    figure.supylabel(up, size=10)
    names = [plain(result.name, 24) for result in analysis.results]
    figure.legend(lines, names, loc="outside upper center", ncols=4, frameon=False)
