"""A whole study: measure every recording in a table, then compare conditions and groups."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from mindlark.analysis import removal
from mindlark.analysis.methods.bands import Band
from mindlark.analysis.study import comparisons
from mindlark.analysis.study.measures import MEASURES, Measured, Recipe, measure_row
from mindlark.analysis.study.options import (
    Regions,
    make_recipe,
    parse_regions,
    require_channels,
    require_conditions,
)
from mindlark.analysis.study.table import StudyRow, read_study_table
from mindlark.core import MindlarkError
from mindlark.core.channels import channel_key
from mindlark.core.extras import import_extra
from mindlark.core.parallel import Progress, run_tasks
from mindlark.formats.options import read_options
from mindlark.training.options import choose

_FILES_NAMED = 5
_UNEQUAL_LENGTHS = 1.5
_UNEQUAL_REJECTED_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class Study:
    """In `data` and `findings`, absolute power is in dB re 1 uV^2 and relative power in percent."""

    table: Path
    recipe: Recipe
    regions: dict[str, tuple[str, ...]]
    family: str
    alpha: float
    recordings: dict[StudyRow, Measured]
    data: comparisons.Measurements
    findings: tuple[comparisons.Finding, ...]
    too_small: dict[comparisons.Contrast, str]
    left_out: tuple[str, ...]
    notes: tuple[str, ...]

    @cached_property
    def by_contrast(self) -> dict[comparisons.Contrast, list[comparisons.Finding]]:
        grouped = defaultdict(list)
        for finding in self.findings:
            grouped[finding.contrast].append(finding)
        return dict(grouped)

    @property
    def n_families(self) -> int:
        return len({finding.family for finding in self.findings})

    @property
    def rejected_shares(self) -> dict[str, float]:
        """By condition: the mean over its recordings."""
        return _rejected_shares(self.recordings)

    def to_json(self) -> dict[str, Any]:
        return {
            "recordings": len(self.recordings),
            "participants": list(self.data.participants),
            "conditions": list(self.data.conditions),
            "groups": [group for group in dict.fromkeys(self.data.groups) if group],
            "regions": {name: list(channels) for name, channels in self.regions.items()},
            "alpha": self.alpha,
            "family": self.family,
            "families": self.n_families,
            "significant": sum(finding.sign != 0 for finding in self.findings),
            "tests": [finding.to_json() for finding in self.findings],
            "too_small": list(self.too_small.values()),
            "left_out": list(self.left_out),
            "notes": list(self.notes),
            "reject": self.recipe.reject,
            "rejected_share": self.rejected_shares,
            "ica": self.recipe.ica,
        }


def study(
    table: str | Path,
    *,
    regions: Regions = (),
    bands: str | Sequence[Band] = "classic",
    measures: str | Sequence[str] = MEASURES,
    family: str = "measure",
    alpha: float = 0.05,
    channels: str | Sequence[str] | None = None,
    events: str | Mapping[str, str] | None = None,
    band_pass: str | tuple[float, float] | None = None,
    notch: str | int | None = "auto",
    dfa_order: int = 1,
    dma_mode: str = "centred",
    rate_hz: float | None = None,
    channel_names: str | Sequence[str] | None = None,
    board: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    reject: removal.Reject = False,
    ica: bool = False,
) -> Study:
    """Run the study in `table`. The options are the flags of `mindlark study`.

    `reject` is True for the automatic rule, or a peak-to-peak limit in microvolts.
    """
    import_extra("statsmodels", "analysis", "A study")
    if ica:  # or every recording would be measured without it
        import_extra("mne", "analysis", "ICA")
    removal.check_reject(reject)
    recipe = make_recipe(bands, measures, channels, events, band_pass, notch, dfa_order, dma_mode)
    reading = read_options(rate_hz, channel_names, board)
    recipe = replace(recipe, reading=reading, reject=reject, ica=ica)
    family, named = choose(family, list(comparisons.FAMILIES), "--family"), parse_regions(regions)
    if not 0 < alpha < 1:
        raise MindlarkError(f"--alpha {alpha:g} is not a chance.", "Give one such as 0.05.")
    table, notes = Path(table), list[str]()
    rows = read_study_table(table, notes)
    if len({row.condition for row in rows}) < 2 and len({row.group for row in rows} - {""}) < 2:
        raise MindlarkError(
            f"{table} has nothing to compare.", "List two or more conditions, or groups."
        )
    require_conditions(rows, recipe.events)
    require_channels(rows, recipe, named)
    uses = Counter(row.path for row in rows)
    tasks = [(replace(row, path=row.path.absolute()), uses[row.path] > 1) for row in rows]
    results = dict(
        run_tasks(
            measure_row, tasks, shared=(recipe,), jobs=jobs, scheduler=scheduler, progress=progress
        )
    )
    recordings, left_out = _usable({row: results[at] for at, row in enumerate(rows)})
    data = _gather(recordings, recipe, named)
    findings = comparisons.compare_all(data, family, alpha)
    if not findings:
        raise MindlarkError(
            "\n".join(
                [f"Nothing in {table} can be compared.", *left_out, *_file_notes(recordings)]
            ),
            "A comparison needs people with two conditions, or two groups in one condition, "
            "and channels of the same name.",
        )
    left_out += comparisons.unpaired(data)
    tested = {finding.contrast for finding in findings}
    left_out += [
        f"No test of {contrast.title}: there is nobody to compare."
        for contrast, _, _ in comparisons.contrasts(data)
        if contrast not in tested
    ]
    notes += [*_file_notes(recordings), *_length_notes(recordings, recipe)]
    notes += _artefact_notes(recordings, recipe)
    warnings = comparisons.too_small(findings, alpha)
    return Study(
        table,
        recipe,
        named,
        family,
        alpha,
        recordings,
        data,
        findings,
        warnings,
        tuple(left_out),
        tuple(notes),
    )


def _usable(results: dict[StudyRow, Measured | str]) -> tuple[dict[StudyRow, Measured], list[str]]:
    recordings, left_out = {}, []
    firsts: dict[tuple[object, ...], StudyRow] = {}
    for row, result in results.items():
        if isinstance(result, Measured):
            first = firsts.setdefault(result.identity, row) if result.identity else row
            if first is row:
                recordings[row] = result
                continue
            cause = f"It holds the same samples as {first.file} on line {first.line}."
        else:
            cause = result
        left_out.append(f"Line {row.line}, {row.file}, is left out. {cause}")
    return recordings, left_out


def _gather(
    recordings: dict[StudyRow, Measured], recipe: Recipe, regions: dict[str, tuple[str, ...]]
) -> comparisons.Measurements:
    groups = {row.participant: row.group for row in recordings}
    conditions = tuple(dict.fromkeys(row.condition for row in recordings))
    channels = {channel_key(name): name for item in recordings.values() for name in item.channels}
    people, keys = list(groups), list(channels)
    shape = (len(people), len(conditions), len(recipe.measures), len(recipe.bands))
    # The last column stays empty, for a region's channel that no recording could give.
    values = np.full((*shape, len(keys) + 1), np.nan)
    for row, item in recordings.items():
        columns = [keys.index(channel_key(name)) for name in item.channels]
        cell = values[people.index(row.participant), conditions.index(row.condition)]
        cell[..., columns] = [item.values[measure] for measure in recipe.measures]
    members = (
        [keys.index(key) if key in channels else -1 for key in map(channel_key, names)]
        for names in regions.values()
    )
    means = [values[..., columns].mean(axis=-1, keepdims=True) for columns in members]
    values = np.concatenate([values[..., :-1], *means], axis=-1)
    for measure, part in zip(recipe.measures, np.moveaxis(values, 2, 0), strict=True):
        if measure == "absolute":
            part[:] = 10 * np.log10(np.where(part > 0, part, math.nan))
        elif measure == "relative":
            part *= 100
    return comparisons.Measurements(
        participants=tuple(people),
        groups=tuple(groups.values()),
        conditions=conditions,
        measures=recipe.measures,
        bands=tuple(band.name for band in recipe.bands),
        channels=tuple(channels.values()),
        regions=tuple(regions),
        values=values,
    )


def _file_notes(recordings: dict[StudyRow, Measured]) -> Iterator[str]:
    """Each note once, with the files that it is about."""
    files: dict[str, dict[str, None]] = defaultdict(dict)
    for row, item in recordings.items():
        for note in item.notes:
            files[note][row.file] = None
    for note, names in files.items():
        many = len(names) > _FILES_NAMED
        yield f"{f'{len(names)} files (see recordings.csv)' if many else ', '.join(names)}: {note}"


def _rejected_shares(recordings: dict[StudyRow, Measured]) -> dict[str, float]:
    shares = defaultdict(list)
    for row, item in recordings.items():
        shares[row.condition].append(item.rejected_share)
    return {name: float(np.mean(each)) for name, each in shares.items()}


def _artefact_notes(recordings: dict[StudyRow, Measured], recipe: Recipe) -> Iterator[str]:
    if counts := Counter(name for item in recordings.values() for name in item.dominated):
        bands = ", ".join(f"{name} in {count}" for name, count in counts.most_common())
        where = f"{bands} of the {len(recordings)} recordings (see recordings.csv)"
        yield removal.dominance_note(where, recipe.ica)
    shares = _rejected_shares(recordings)
    if max(shares.values()) - min(shares.values()) > _UNEQUAL_REJECTED_SHARE:
        losses = ", ".join(f"{name} {share:.0%}" for name, share in shares.items())
        yield (
            f"The conditions lose very different shares to rejection ({losses}), so what is kept "
            "may not be comparable."
        )


def _length_notes(recordings: dict[StudyRow, Measured], recipe: Recipe) -> Iterator[str]:
    lengths_s = defaultdict(list)
    for row, item in recordings.items():
        lengths_s[row.condition].append(item.duration_s)
    typical_s = {name: float(np.median(each)) for name, each in lengths_s.items()}
    is_unequal = max(typical_s.values()) > _UNEQUAL_LENGTHS * min(typical_s.values())
    if is_unequal and {"dfa", "dma"} & set(recipe.measures):
        lengths = ", ".join(f"{name} {length_s:.0f} s" for name, length_s in typical_s.items())
        yield (
            f"The conditions differ in length ({lengths}), so their exponents are fitted over "
            "different scales. That alone can make them differ."
        )
