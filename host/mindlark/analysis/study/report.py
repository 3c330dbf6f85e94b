"""A study's page and CSV tables."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from mindlark.analysis.figures import has_position
from mindlark.analysis.study import text
from mindlark.analysis.study.api import Study
from mindlark.analysis.study.comparisons import TEST_COLUMNS, UNITS, Contrast, Finding
from mindlark.analysis.study.figures import comparison_maps
from mindlark.reports.csv_tables import write_csv
from mindlark.reports.folder import refuse_other_files, table_opening
from mindlark.reports.pages import Html, bullets, element, section, table, write_page

_PAGE = "study.html"
_TITLE = "Study report"
_WHO = ("participant", "group", "condition")
_FIRST_RECORDING_COLUMNS = ("file", *_WHO, "stretch", "duration_s", "rate_hz", "notch_hz", "notes")
_HEADERS = {
    "tests.csv": TEST_COLUMNS,
    "values.csv": (*_WHO, "measure", "band", "site", "is_region", "value", "unit"),
    "recordings.csv": (
        *_FIRST_RECORDING_COLUMNS,
        "rejected_share",
        "blink_components",
        "dominated_bands",
    ),
}
_MOST_LISTED = 15
_LEGEND = (
    "A difference is the first-named side minus the other: the median change for conditions, and "
    "the difference of medians for groups. The effect runs from -1 (always lower) to +1 (always "
    "higher). A star marks what survives the correction; the lack of one does not show that there "
    "is no difference. tests.csv has every test, and values.csv every person's numbers."
)


def check_folder(folder: Path) -> None:
    """Refuse to write over anything but an earlier study report, such as the study's table."""
    openings = {name: table_opening(header) for name, header in _HEADERS.items()}
    # Reports from before the artefact columns end their header sooner.
    openings["recordings.csv"] = table_opening(_FIRST_RECORDING_COLUMNS).rstrip()
    refuse_other_files(folder, openings | {_PAGE: f"<title>{_TITLE}".encode()})


def write_study(study: Study, folder: str | Path) -> Path:
    """Write study.html, tests.csv, values.csv and recordings.csv, and return the page's path."""
    folder = Path(folder)
    check_folder(folder)
    parts = [_summary(study), *(_comparison(study, *entry) for entry in study.by_contrast.items())]
    tests = ([*finding.to_json().values()] for finding in study.findings)
    tables = (tests, _value_rows(study), _recording_rows(study))
    for (name, header), rows in zip(_HEADERS.items(), tables, strict=True):
        write_csv(folder / name, header, rows)
    write_page(folder / _PAGE, f"{_TITLE}: {study.table.name}", *parts)
    return folder / _PAGE


def _summary(study: Study) -> Html:
    found: list[Html] = []
    for contrast, findings in study.by_contrast.items():
        lines = text.significant_sites(findings)
        lines += [study.too_small[contrast]] if contrast in study.too_small else []
        found += [_subheading(text.heading(contrast, findings)), bullets(lines)]
    notes = list(study.notes)
    if unplaced := [name for name in study.data.channels if not has_position(name)]:
        notes.append(
            f"In the tables but on no head map, for want of a place: {', '.join(unplaced)}."
        )
    if study.n_families > 1:
        notes.append(
            f"Each of the {study.n_families} families has its own chance of a false finding. "
            "--family study corrects over all comparisons and measures at once."
        )
    lists = {"Left out": study.left_out, "Notes": notes}
    return element(
        "div",
        element("p", text.overview(study)),
        section("Findings", *found, element("p", _LEGEND)),
        *(section(title, bullets(items)) for title, items in lists.items() if items),
        section("Methods", element("p", text.methods(study))),
    )


def _subheading(title: str) -> Html:
    return element("h3", title, style="break-after:avoid;font-size:1rem;overflow-wrap:anywhere")


def _comparison(study: Study, contrast: Contrast, findings: Sequence[Finding]) -> Html:
    def listed(items: Sequence[Finding], caption: str, with_site: bool) -> Html:
        rows = (text.finding_cells(item, with_site=with_site) for item in items)
        return table(text.finding_header(contrast, with_site=with_site), rows, caption)

    parts = []
    for region, names in study.regions.items():
        if items := [item for item in findings if item.is_region and item.site == region]:
            parts += [_subheading(f"Region {region}: {', '.join(names)}"), listed(items, "", False)]
    channels = [item for item in findings if not item.is_region]
    clearest = sorted(channels, key=lambda item: (item.p_corrected, item.test.p))[:_MOST_LISTED]
    parts += [
        _subheading("The clearest differences at single channels"),
        listed(clearest, "", True),
    ]
    for measure in study.recipe.measures:
        if items := [i for i in channels if i.measure == measure and has_position(i.site)]:
            maps = comparison_maps(items, study.recipe.bands, study.data.channels)
            parts += [_subheading(text.MEASURE_NAMES[measure]), maps]
    return section(text.heading(contrast, findings), *parts)


def _value_rows(study: Study) -> Iterator[list[object]]:
    data = study.data
    for person, condition, measure, band, site in np.argwhere(np.isfinite(data.values)).tolist():
        yield [
            data.participants[person],
            data.groups[person],
            data.conditions[condition],
            data.measures[measure],
            data.bands[band],
            data.sites[site],
            site >= len(data.channels),
            float(data.values[person, condition, measure, band, site]),
            UNITS[data.measures[measure]],
        ]


def _recording_rows(study: Study) -> Iterator[list[object]]:
    for row, item in study.recordings.items():
        yield [
            *(row.file, row.participant, row.group, row.condition),
            *(item.stretch, item.duration_s, item.rate_hz, item.mains_hz, " ".join(item.notes)),
            *(item.rejected_share, item.blink_components, ", ".join(item.dominated)),
        ]
