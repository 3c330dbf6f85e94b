"""A study's options, checked before the long work starts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mindlark.analysis.methods.bands import Band, parse_bands
from mindlark.analysis.methods.fluctuations import filter_limit_s
from mindlark.analysis.study.measures import MEASURES, Recipe
from mindlark.analysis.study.table import StudyRow, name_key
from mindlark.core import MindlarkError
from mindlark.core.channels import channel_key, find_channels, parse_channels
from mindlark.formats.marker_flag import parse_events
from mindlark.formats.registry import open_recording
from mindlark.training.options import choose

Regions = str | Sequence[str] | Mapping[str, Sequence[str] | str]


def make_recipe(
    bands: str | Sequence[Band],
    measures: str | Sequence[str],
    channels: str | Sequence[str] | None,
    events: str | Mapping[str, str] | None,
    band_pass: str | tuple[float, float] | None,
    notch: str | int | None,
    dfa_order: int,
    dma_mode: str,
) -> Recipe:
    names = measures.split(",") if isinstance(measures, str) else measures
    asked = {choose(name, MEASURES, "measure") for name in names or [""]}
    mode = choose(dma_mode.replace("centered", "centred"), ("centred", "backward"), "DMA mode")
    recipe = Recipe(
        bands=parse_bands(bands),
        measures=tuple(name for name in MEASURES if name in asked),
        channels=None if channels is None else _channels(channels),
        events=parse_events(events or {}),
        band_pass=band_pass,
        notch=choose(str(notch), ("auto", "50", "60", "none"), "--notch"),
        dfa_order=dfa_order,
        centred=mode == "centred",
    )
    # Both refuse what no recording could be measured with.
    recipe.pass_band_hz(math.inf)
    filter_limit_s(recipe.bands[0], "dfa", order=dfa_order)
    if len(recipe.bands) > 1:
        return recipe
    if asked == {"relative"}:
        raise MindlarkError(
            "A lone band holds all of the power, so its relative power says nothing.",
            "Give more --bands, or other --measures.",
        )
    return replace(recipe, measures=tuple(m for m in recipe.measures if m != "relative"))


def parse_regions(regions: Regions) -> dict[str, tuple[str, ...]]:
    """Read `back=O1,O2`. With no name, a region is called after its channels."""
    if isinstance(regions, Mapping):
        return {name: _channels(names) for name, names in regions.items()}
    parsed = {}
    for text in [regions] if isinstance(regions, str) else regions:
        name, _, names = text.rpartition("=")
        channels = _channels(names)
        name = name.strip() or "+".join(channels)
        if name in parsed:
            raise MindlarkError(f"Two regions are named {name}.", "Give each its own name.")
        parsed[name] = channels
    return parsed


def _channels(names: str | Sequence[str]) -> tuple[str, ...]:
    listed = parse_channels(names if isinstance(names, str) else ",".join(names))
    return tuple({channel_key(name): name for name in listed}.values())


def require_conditions(rows: Sequence[StudyRow], events: Mapping[str, str]) -> None:
    """After a typing mistake in --events, whole files would be measured in place of stretches."""
    conditions = {name_key(row.condition): row.condition for row in rows}
    if unknown := [name for name in events.values() if name_key(name) not in conditions]:
        raise MindlarkError(
            f"--events names {unknown[0]}, which is not a condition in the table.",
            f"Its conditions are: {', '.join(conditions.values())}.",
        )


def require_channels(
    rows: Sequence[StudyRow], recipe: Recipe, regions: Mapping[str, Sequence[str]]
) -> None:
    """Refuse a channel that no recording has, which is most likely a typing mistake."""
    wanted = [name for names in regions.values() for name in names]
    if recipe.channels:
        find_channels(recipe.channels, wanted, "--channels, which must cover each --region,")
        wanted = list(recipe.channels)
    seen: dict[str, str] = {}
    for row in rows:
        if seen.keys() >= set(map(channel_key, wanted)):
            return
        try:
            eeg = open_recording(row.path, recipe.reading).eeg
            seen |= {channel_key(name): name for name in eeg.info.channels}
        except MindlarkError:
            continue  # it is named when its turn comes to be measured
    if seen:
        find_channels(list(seen.values()), wanted, "The study")
