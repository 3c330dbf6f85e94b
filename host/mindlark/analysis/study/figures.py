"""Head maps of one comparison: both sides on one scale, their difference, and what survives."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mindlark.analysis.figures import PAGE_WIDTH_IN, embed, head_map, new_figure, plain
from mindlark.analysis.methods.bands import Band
from mindlark.analysis.study.comparisons import Finding
from mindlark.analysis.study.text import MEASURE_NAMES
from mindlark.core.extras import import_extra
from mindlark.reports.pages import Html

# The labels of the two colour bars: values, then differences.
_SCALES = {
    "absolute": ("Power (dB re 1 µV²)", "Difference (dB)"),
    "relative": ("Share of power (%)", "Difference\n(% points)"),
    "dfa": ("DFA exponent (no unit)", "Difference\n(no unit)"),
    "dma": ("DMA exponent (no unit)", "Difference\n(no unit)"),
}
_SIGN_COLOURS = ("#08306b", "#ffffff", "#f4803c")  # dark, white and mid-grey when printed in grey
_MAP_IN = 1.3
_LABELS_IN = 2.0


def comparison_maps(
    findings: Sequence[Finding], bands: Sequence[Band], channels: Sequence[str]
) -> Html:
    """`findings` are the channels' tests of one comparison and measure. A column is a band."""
    contrast, measure = findings[0].contrast, findings[0].measure
    bands = [band for band in bands if any(item.band == band.name for item in findings)]
    names = [band.name for band in bands]
    layers = np.full((4, len(bands), len(channels)), np.nan)
    for item in findings:
        test = item.test
        cell = (test.median_first, test.median_second, test.difference, item.sign)
        layers[:, names.index(item.band), channels.index(item.site)] = cell
    both = (float(np.nanmin(layers[:2])), float(np.nanmax(layers[:2])))
    widest = float(np.nanmax(np.abs(layers[2])))
    colours = import_extra("matplotlib.colors", "analysis", "A head map")
    rows = (
        (plain(contrast.first, 16), both, "viridis"),
        (plain(contrast.second, 16), both, "viridis"),
        ("Difference", (-widest, widest), "RdBu_r"),
        ("Significant", (-1.5, 1.5), colours.ListedColormap(_SIGN_COLOURS)),
    )
    figure = new_figure(4 * _MAP_IN + 0.5, min(len(bands) * _MAP_IN + _LABELS_IN, PAGE_WIDTH_IN))
    grid = figure.subplots(4, len(bands), squeeze=False)
    scales = []
    for axes_row, layer, (label, limits, cmap) in zip(grid, layers, rows, strict=True):
        for axes, values in zip(axes_row, layer, strict=True):
            scale = head_map(axes, channels, values, limits, cmap, smooth=isinstance(cmap, str))
        axes_row[0].set_ylabel(label)
        scales.append(scale)
    for axes, band in zip(grid[0], bands, strict=True):
        axes.set_title(f"{plain(band.name, 14)}\n{band.low_hz:g}-{band.high_hz:g} Hz", fontsize=10)
    _colour_bars(figure, grid, scales, measure)
    return embed(
        figure,
        f"{MEASURE_NAMES[measure]}, {contrast.title}. Medians over people, seen from above with "
        f"the nose up. +1 marks channels where {contrast.second} is higher after correction, "
        "and -1 where it is lower.",
    )


def _colour_bars(figure: Any, grid: Any, scales: Sequence[Any], measure: str) -> None:
    values, differences = _SCALES[measure]
    figure.colorbar(scales[0], ax=grid[:2], label=values, aspect=20, shrink=0.9)
    figure.colorbar(scales[2], ax=grid[2], label=differences, aspect=9, shrink=0.85)
    signs = figure.colorbar(scales[3], ax=grid[3], aspect=9, shrink=0.85)
    signs.set_ticks([-1, 0, 1], labels=["-1 lower", "0", "+1 higher"])
