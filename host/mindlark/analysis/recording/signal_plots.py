"""The plots of one recording against time: traces, components, spectrograms and wavelets."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mindlark.analysis.figures import embed, head_map, line_style, new_figure, plain
from mindlark.analysis.methods.ica import Ica
from mindlark.analysis.methods.spectra import spectrogram
from mindlark.analysis.methods.wavelets import continuous_wavelet, discrete_wavelet
from mindlark.analysis.recording.analysis import ConditionResult, RecordingAnalysis
from mindlark.core import Floats, MindlarkError
from mindlark.reports.pages import Html, element

_COLUMNS_DRAWN = 1200
_TRACES_A_FIGURE = 32
_COMPONENTS_A_FIGURE = 10
_MOST_SPECTROGRAMS = 8
_EXCERPT_S = 10.0
_EXCERPTS_A_FIGURE = 5
_TIME = "Time (s)"


def traces(analysis: RecordingAnalysis) -> list[Html]:
    rows = _excerpt(analysis, analysis.results[0])
    spacing_uv = _spacing_uv(analysis.samples[rows])
    figures = []
    for first in range(0, len(analysis.channels), _TRACES_A_FIGURE):
        some = slice(first, first + _TRACES_A_FIGURE)
        names = analysis.channels[some]
        figure = new_figure(1.6 + 0.28 * len(names))
        whole, close = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
        for axes, shown in ((whole, slice(0, len(analysis.samples))), (close, rows)):
            if analysis.removed:
                before = analysis.prepared.samples[shown, some]
                _stack(axes, analysis, shown, before, names, spacing_uv, "tab:orange")
            _stack(axes, analysis, shown, analysis.samples[shown, some], names, spacing_uv)
        if analysis.rejected is not None and analysis.rejected.any():
            cut = np.where(analysis.rejected[:, None], analysis.prepared.samples[:, some], np.nan)
            _stack(whole, analysis, slice(0, len(cut)), cut, names, spacing_uv, "grey")
            _shade_rejected(whole, analysis)
        whole.set_ylabel(f"Rows {spacing_uv:g} µV apart")
        _mark_conditions(figure, whole, analysis)
        caption = "The filtered signal, whole and close up."
        caption += " Shaded stretches are rejected." * bool(analysis.rejected_s)
        figures.append(embed(figure, caption + " Orange is before ICA." * bool(analysis.removed)))
    return figures


def components(analysis: RecordingAnalysis, ica: Ica) -> list[Html]:
    figures = []
    for first in range(0, len(ica.components), _COMPONENTS_A_FIGURE):
        some = ica.components[first : first + _COMPONENTS_A_FIGURE]
        figure = new_figure(0.6 + 0.95 * len(some))
        grid = figure.subplots(len(some), 2, squeeze=False, width_ratios=(1, 7))
        for (head, course), component in zip(grid, some, strict=True):
            column, is_removed = component.number - 1, component.number in analysis.removed
            colours = head_map(head, ica.channels, ica.mixing[:, column], (-1, 1), "RdBu_r")
            rows, source = _thinned(analysis.prepared.samples @ ica.unmixing[column])
            colour = "tab:orange" if is_removed else "black"
            course.plot(_times_s(analysis, rows), source, colour, linewidth=0.5)
            _shade_rejected(course, analysis)
            course.set(ylabel="µV", xmargin=0)
            course.tick_params(labelbottom=component is some[-1])
            state = ", proposed as a blink" * component.is_blink + ", removed" * is_removed
            course.set_title(f"Component {component.number}{state}", loc="left", size=10, pad=2)
        grid[-1, 1].set_xlabel(_TIME)
        figure.colorbar(colours, ax=grid, shrink=0.5, label="Weight (share of the largest)")
        caption = "Each component's pattern, nose up, and its course at its strongest electrode."
        figures.append(embed(figure, caption))
    return figures


def spectrograms(analysis: RecordingAnalysis) -> Html:
    n_channels = len(analysis.channels)
    spread = np.linspace(0, n_channels - 1, min(n_channels, _MOST_SPECTROGRAMS)).round().astype(int)
    spread[np.abs(spread - analysis.detail).argmin()] = analysis.detail
    step_s = 0.25 if analysis.recording.duration_s < _COLUMNS_DRAWN else 1.0
    images = []
    for column in spread:
        result = spectrogram(analysis.samples[:, column], analysis.rate_hz, step_s=step_s)
        shown = (result.hz > 0) & (result.hz <= shown_hz(analysis)[1])
        starts = np.arange(0, len(result.times_s), -(-len(result.times_s) // _COLUMNS_DRAWN))
        power = result.power[shown, :, 0]
        counts = np.add.reduceat(np.isfinite(power), starts, axis=1, dtype=float)
        sums = np.add.reduceat(np.nan_to_num(power), starts, axis=1)
        images.append(decibels(sums / np.maximum(counts, 1)))
    times_s = _times_s(analysis, result.times_s[starts] * analysis.rate_hz)
    figure = new_figure(1.5 + 0.95 * len(spread))
    grid = figure.subplots(len(spread), 1, sharex=True, squeeze=False)[:, 0]
    limits = _colour_limits(images)
    for axes, column, image in zip(grid, spread, images, strict=True):
        mesh = axes.pcolormesh(times_s, result.hz[shown], image, **limits)
        axes.set_ylabel(plain(analysis.channels[column], 13))
    grid[-1].set_xlabel(_TIME)
    figure.supylabel("Frequency (Hz)", size=10)
    figure.colorbar(mesh, ax=grid, aspect=35, extend="both", label="Power (dB re 1 µV²/Hz)")
    _mark_conditions(figure, grid[0], analysis)
    return embed(
        figure,
        f"Short-time Fourier transform, with 1 s Hamming windows, of {len(spread)} of "
        f"{n_channels} channels on one colour scale. Gaps and rejected stretches are white.",
    )


def scalograms(analysis: RecordingAnalysis) -> list[Html]:
    low_hz, high_hz = shown_hz(analysis)
    low_hz = min(max(low_hz, 1.0), high_hz / 2)
    panels = []
    for result in analysis.results[1:] or analysis.results:
        rows = _excerpt(analysis, result)
        samples = analysis.samples[rows, analysis.detail]
        found = continuous_wavelet(samples, analysis.rate_hz, low_hz, high_hz)
        times_s = _times_s(analysis, rows.start + found.times_s * analysis.rate_hz)
        panels.append((result.name, times_s, decibels(found.power[..., 0])))
    limits = _colour_limits([image for _, _, image in panels])
    ticks_hz = [hz for hz in (1, 2, 5, 10, 20, 40, 100) if low_hz <= hz <= high_hz]
    figures = []
    for first in range(0, len(panels), _EXCERPTS_A_FIGURE):
        some = panels[first : first + _EXCERPTS_A_FIGURE]
        figure = new_figure(0.8 + 1.7 * len(some))
        grid = figure.subplots(len(some), 1, squeeze=False)[:, 0]
        for axes, (name, times_s, image) in zip(grid, some, strict=True):
            mesh = axes.pcolormesh(times_s, found.hz, image, **limits)
            axes.set(yscale="log", ylabel="Frequency (Hz)", ylim=(low_hz, high_hz))
            axes.set_yticks(ticks_hz, map(str, ticks_hz))
            axes.minorticks_off()
            axes.set_title(plain(name), loc="left", size=10)
        grid[-1].set_xlabel(_TIME)
        figure.colorbar(mesh, ax=grid, extend="both", label="Power (dB re 1 µV²)")
        channel = analysis.channels[analysis.detail]
        caption = f"Continuous Morlet transform of an excerpt of {channel}, on one colour scale."
        figures.append(embed(figure, caption))
    return figures


def wavelet_levels(analysis: RecordingAnalysis) -> list[Html]:
    results, channel = analysis.results[1:] or analysis.results, analysis.channels[analysis.detail]
    excerpts = [_excerpt(analysis, result) for result in results]
    signals = [analysis.samples[rows, analysis.detail] for rows in excerpts]
    spacing_uv = _spacing_uv(np.concatenate(signals)[:, None]) / 4
    figures = []
    for result, rows, samples in zip(results, excerpts, signals, strict=True):
        try:
            levels = discrete_wavelet(samples, analysis.rate_hz)
        except MindlarkError as error:
            figures.append(element("p", f"{result.name}: {error.cause}"))
            continue
        figure = new_figure(0.9 + 0.28 * len(levels))
        axes = figure.subplots()
        names = [f"{level.name} {level.low_hz:.3g}-{level.high_hz:.3g} Hz" for level in levels]
        parts = np.hstack([level.samples for level in levels])
        _stack(axes, analysis, rows, parts, names, spacing_uv)
        axes.set_ylabel(f"Rows {spacing_uv:g} µV apart")
        caption = f"{result.name}: the excerpt of {channel} split by a discrete wavelet (db4)."
        figures.append(embed(figure, caption))
    return figures


def shown_hz(analysis: RecordingAnalysis) -> tuple[float, float]:
    """The classic range, or the bands' if that is wider, within what the filter keeps."""
    low_hz, high_hz = analysis.pass_band_hz
    return low_hz, min(high_hz, max(45.0, *(band.high_hz for band in analysis.bands)))


def decibels(power: Floats) -> Floats:
    return 10 * np.log10(np.where(power > 0, power, np.nan))


def _colour_limits(images: Sequence[Floats]) -> dict[str, float]:
    levels = np.concatenate([image[np.isfinite(image)] for image in images])
    low, high = np.quantile(levels, (0.05, 0.995)) if len(levels) else (0.0, 1.0)
    return {"vmin": low, "vmax": high}


def _excerpt(analysis: RecordingAnalysis, result: ConditionResult) -> slice:
    """The middle of the longest stretch."""
    rows = max(result.stretches, key=lambda rows: rows.stop - rows.start)
    spare = max(0, rows.stop - rows.start - round(_EXCERPT_S * analysis.rate_hz)) // 2
    return slice(rows.start + spare, rows.stop - spare)


def _spacing_uv(samples: Floats) -> float:
    return float(f"{max(14 * np.median(samples.std(axis=0)), 1.0):.1g}")


def _times_s(analysis: RecordingAnalysis, rows: Any) -> Any:
    return analysis.recording.eeg.time_s(rows)


def _thinned(signal: Floats) -> tuple[Any, Floats]:
    """Rows and values to draw. The extremes of each group are kept, so no spike is missed."""
    if len(signal) <= 4 * _COLUMNS_DRAWN:
        return np.arange(len(signal)), signal
    starts = np.arange(0, len(signal), len(signal) // _COLUMNS_DRAWN)
    extremes = [np.fmin.reduceat(signal, starts), np.fmax.reduceat(signal, starts)]
    return starts.repeat(2), np.column_stack(extremes).ravel()


def _stack(
    axes: Any,
    analysis: RecordingAnalysis,
    rows: slice,
    samples: Floats,
    names: Sequence[str],
    spacing_uv: float,
    colour: str = "black",
) -> None:
    offsets_uv = -spacing_uv * np.arange(len(names))
    for signal, offset_uv in zip(samples.T, offsets_uv, strict=True):
        drawn, values = _thinned(signal)
        axes.plot(_times_s(analysis, rows.start + drawn), values + offset_uv, colour, linewidth=0.4)
    axes.set_yticks(offsets_uv, [plain(name, 20) for name in names])
    axes.set(xlabel=_TIME, xmargin=0, ylim=(offsets_uv[-1] - spacing_uv, spacing_uv))


def _shade_rejected(axes: Any, analysis: RecordingAnalysis) -> None:
    spans_s = [(start_s, stop_s - start_s) for start_s, stop_s in analysis.rejected_s]
    if spans_s:
        full_height = axes.get_xaxis_transform()
        axes.broken_barh(spans_s, (0, 1), transform=full_height, facecolor="#f6d5d5", zorder=0)


def _mark_conditions(figure: Any, axes: Any, analysis: RecordingAnalysis) -> None:
    """A strip above the axes, with a line for each condition so that it reads without colour."""
    marked = analysis.results[1:]
    if not marked:
        return
    figure.set_figheight(figure.get_figheight() + 0.16 * len(marked))
    height_in = (figure.get_figheight() - 1.2 - 0.16 * len(marked)) / axes.get_gridspec().nrows
    strip = axes.inset_axes((0, 1.02, 1, 0.16 * len(marked) / height_in), sharex=axes)
    for row, result in enumerate(marked):
        spans_s = [(start_s, stop_s - start_s) for start_s, stop_s in result.condition.spans_s]
        strip.broken_barh(spans_s, (row - 0.4, 0.8), color=line_style(row + 1)["color"])
    strip.set_yticks(range(len(marked)), [plain(result.name, 16) for result in marked], size=9)
    strip.set(xmargin=0, ylim=(len(marked) - 0.5, -0.5))
    strip.tick_params(bottom=False, labelbottom=False)
