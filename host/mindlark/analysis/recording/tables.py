"""One recording's results as CSV tables, and as JSON."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from mindlark.analysis.recording.analysis import RecordingAnalysis

Rows = Iterator[tuple[Any, ...]]


def _quality(analysis: RecordingAnalysis) -> Rows:
    for name, quality in analysis.prepared.qualities.items():
        levels = quality.rms_uv, quality.mains_uv, quality.offset_uv, quality.railed_share
        lost_share = analysis.prepared.lost_shares[name]
        yield name, quality.verdict, name in analysis.channels, *levels, lost_share


def _spectra(analysis: RecordingAnalysis) -> Rows:
    low_hz, high_hz = analysis.pass_band_hz
    for result in analysis.results:
        for channel, powers in zip(analysis.channels, result.spectrum.power.T, strict=True):
            for hz, power in zip(result.spectrum.hz, powers, strict=True):
                if low_hz <= hz <= high_hz:
                    yield result.name, channel, hz, power


def _band_power(analysis: RecordingAnalysis) -> Rows:
    for result in analysis.results:
        for column, channel in enumerate(analysis.channels):
            for row, band in enumerate(analysis.bands):
                powers = result.power.absolute[row, column], result.power.relative[row, column]
                yield result.name, channel, band.name, band.low_hz, band.high_hz, *powers


def _curves(analysis: RecordingAnalysis) -> Rows:
    for result in analysis.results:
        for column, channel in enumerate(analysis.channels):
            for method, curves in result.fluctuations.items():
                for band, curve in zip(analysis.bands, curves, strict=True):
                    yield (result.name, channel, band.name, method), curve, column


def _exponents(analysis: RecordingAnalysis) -> Rows:
    for key, curve, column in _curves(analysis):
        yield *key, curve.exponent[column], curve.r_squared[column], *curve.fit_range_s


def _fluctuations(analysis: RecordingAnalysis) -> Rows:
    for key, curve, column in _curves(analysis):
        points = curve.scales_s, curve.fluctuations[:, column], curve.fitted
        yield from ((*key, *point) for point in zip(*points, strict=True))


def _components(analysis: RecordingAnalysis) -> Rows:
    for each in analysis.ica.components if analysis.ica else ():
        evidence = each.variance_share, each.correlation, each.front_ratio, each.kurtosis
        yield each.number, *evidence, each.is_blink, each.number in analysis.removed


# Each table's name, its columns, and what makes its rows.
TABLES: dict[str, tuple[str, Callable[[RecordingAnalysis], Rows]]] = {
    "quality": ("channel,verdict,used,rms_uv,mains_uv,offset_uv,railed_share,lost_share", _quality),
    "psd": ("condition,channel,frequency_hz,power_uv2_per_hz", _spectra),
    "band_power": ("condition,channel,band,low_hz,high_hz,power_uv2,relative_power", _band_power),
    "exponents": ("condition,channel,band,method,exponent,r_squared,from_s,to_s", _exponents),
    "fluctuations": ("condition,channel,band,method,scale_s,rms_uv_s,fitted", _fluctuations),
    "ica": (
        "component,variance_share,correlation,front_ratio,kurtosis,proposed,removed",
        _components,
    ),
}


def summary(analysis: RecordingAnalysis) -> dict[str, Any]:
    """The settings, and the smaller tables as lists of records. NaN becomes None."""
    settings: dict[str, Any] = {
        "channels": analysis.channels,
        "mains_hz": analysis.prepared.mains_hz,
        "band_pass_hz": analysis.pass_band_hz,
        "conditions": [
            {"name": each.name, "used_s": each.used_s, "rejected_share": each.rejected_share}
            for each in analysis.results
        ],
        "notes": analysis.notes,
        "reject": analysis.reject,
        "rejected_s": analysis.rejected_s,
    }
    for name in ("quality", "band_power", "exponents", "ica"):
        header, rows = TABLES[name]
        settings[name] = [
            dict(zip(header.split(","), map(_json_value, row), strict=True))
            for row in rows(analysis)
        ]
    return settings


def _json_value(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
