"""A comparison as a table of text, CSV files and a page."""

from dataclasses import astuple, fields
from pathlib import Path

from mindlark.reports.csv_tables import write_csv
from mindlark.reports.folder import refuse_other_files, table_opening
from mindlark.reports.pages import (
    Content,
    Html,
    Shaded,
    bullets,
    element,
    section,
    table,
    write_page,
)
from mindlark.tasks.descriptions import describe_task
from mindlark.training.comparison.findings import p_text
from mindlark.training.comparison.plan import sensor_set_name
from mindlark.training.comparison.result import Comparison
from mindlark.training.comparison.scores import Result
from mindlark.training.comparison.statistics import PairedTest

BEST_IS_FLATTERED = (
    "The best of many scores is partly luck: confirm your choice on a new recording."
)
_FIGURES = ("accuracy", "auc", "spread", "precision", "recall", "f_score", "above_chance")
_PAGE = "compare.html"
_TITLE = "Classifiers by sensor sets"
_CELL = ("classifier", "sensors")
_HEADERS = {
    "results.csv": (*_CELL, *_FIGURES),
    "folds.csv": (*_CELL, "fold", "metric", "score"),
    "confusion.csv": (*_CELL, "true", "guessed", "count"),
    "tests.csv": tuple(field.name for field in fields(PairedTest)),
}


def grid(comparison: Comparison) -> tuple[list[str], dict[str, list[Result | None]]]:
    """The sensor sets' names, and each classifier's results in that order."""
    cells = {(item.classifier, item.sensors): item for item in comparison.results}
    sets = list(dict.fromkeys(sensors for _, sensors in cells))
    rows = {name: [cells.get((name, sensors)) for sensors in sets] for name, _ in cells}
    return [sensor_set_name(sensors) for sensors in sets], rows


def legend(comparison: Comparison) -> str:
    return (
        f"{'ROC AUC' if comparison.metric == 'auc' else 'Accuracy'}, with its standard deviation "
        f"over {len(comparison.folds)} folds ({comparison.method}). "
        f"Chance is {comparison.chance:.3f}; a score in brackets is not shown to beat it."
    )


def tests_legend(comparison: Comparison) -> str:
    return (
        f"Wilcoxon signed-rank tests on {comparison.units} held-out {comparison.unit}, "
        "corrected for their number (Holm)."
    )


def cell_text(comparison: Comparison, result: Result) -> tuple[str, str]:
    """The score, and its spread."""
    score = ("{:.3f}" if result.above_chance else "({:.3f})").format(comparison.score(result))
    return score, "" if result.spread is None else f"±{result.spread:.3f}"


def check_folder(folder: Path) -> None:
    tables = {name: table_opening(header) for name, header in _HEADERS.items()}
    refuse_other_files(folder, tables | {_PAGE: f"<title>{_TITLE}".encode()})


def write_comparison(comparison: Comparison, folder: str | Path) -> Path:
    """Write the CSV tables and the page into `folder`. Returns the page's path."""
    folder = Path(folder)
    check_folder(folder)
    named = [
        ((item.classifier, sensor_set_name(item.sensors)), item) for item in comparison.results
    ]
    results = ((*names, *(getattr(item, figure) for figure in _FIGURES)) for names, item in named)
    folds = (
        (*names, fold, comparison.metric, score)
        for names, item in named
        for fold, score in zip(comparison.folds, item.fold_scores, strict=True)
    )
    confusion = (
        (*names, true, guessed, count)
        for names, item in named
        for true, row in zip(comparison.classes, item.confusion, strict=True)
        for guessed, count in zip(comparison.classes, row, strict=True)
    )
    tables = (results, folds, confusion, map(astuple, comparison.tests))
    for (name, header), rows in zip(_HEADERS.items(), tables, strict=True):
        write_csv(folder / name, header, rows)
    write_page(folder / _PAGE, _TITLE, *_sections(comparison))
    return folder / _PAGE


def _sections(comparison: Comparison) -> list[Html]:
    about = f"Task: {comparison.task}. Classes: {', '.join(comparison.classes)}."
    sections = [
        element("p", about, element("small", f"Files: {', '.join(comparison.files)}")),
        section(
            "Scores",
            element("p", legend(comparison)),
            _score_table(comparison),
            element("p", BEST_IS_FLATTERED),
        ),
    ]
    if comparison.findings or comparison.notes:
        sections.append(section("Findings", bullets([*comparison.findings, *comparison.notes])))
    if comparison.tests:
        sections.append(section("Tests", *_test_tables(comparison)))
    return [*sections, _confusion_section(comparison), _figures_section(comparison)]


def _score_table(comparison: Comparison) -> Html:
    def cell(result: Result | None) -> Content | Shaded:
        if result is None:
            return ""
        score, spread = cell_text(comparison, result)
        share = (comparison.score(result) - comparison.chance) / (1 - comparison.chance)
        return Shaded(element("span", score, element("small", spread)), share)

    sets, rows = grid(comparison)
    return table(["Classifier", *sets], ([name, *map(cell, row)] for name, row in rows.items()))


def _test_tables(comparison: Comparison) -> list[Html]:
    def row(test: PairedTest) -> list[str]:
        figures = (f"{test.difference:+.3f}", p_text(test.p), p_text(test.p_corrected))
        return [test.candidate, test.baseline, *figures, test.verdict]

    header = ["Candidate", "Against", "Difference", "p", "Corrected p", "Verdict"]
    families = {
        "Sensor sets, averaged over the classifiers": ("sensor", "added"),
        "Classifiers, averaged over the sensor sets": ("classifier",),
    }
    tables = [
        table(header, rows, caption)
        for caption, kinds in families.items()
        if (rows := [row(test) for test in comparison.tests if test.kind in kinds])
    ]
    caution = ' A winner must also beat chance. "Not shown" does not mean equal.'
    return [
        element("p", tests_legend(comparison), caution),
        element("div", *tables, class_="gallery"),
    ]


def _confusion_section(comparison: Comparison) -> Html:
    _, rows = grid(comparison)
    columns = zip(*rows.values(), strict=True)
    best = [max(filter(None, column), key=comparison.score) for column in columns]
    matrices = [
        table(
            ["True", *comparison.classes],
            (
                [name, *(Shaded(str(count), count / sum(row)) for count in row)]
                for name, row in zip(comparison.classes, result.confusion, strict=True)
            ),
            f"{result.classifier} on {sensor_set_name(result.sensors)}",
        )
        for result in best
    ]
    counted = describe_task(comparison.task).scored_on
    about = (
        f"Held-out {counted}, for each sensor set's best classifier; confusion.csv has all. "
        "Columns are guesses."
    )
    return section("Confusion", element("p", about), element("div", *matrices, class_="gallery"))


def _figures_section(comparison: Comparison) -> Html:
    rows = (
        [
            item.classifier,
            sensor_set_name(item.sensors),
            *(f"{x:.3f}" for x in (item.accuracy, item.precision, item.recall, item.f_score)),
        ]
        for item in sorted(comparison.results, key=comparison.score, reverse=True)
    )
    return section(
        "Precision, recall and F-score",
        element("p", "Each is a mean over the classes."),
        table(["Classifier", "Sensors", "Accuracy", "Precision", "Recall", "F-score"], rows),
    )
