"""A finished comparison."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from mindlark.core import Floats
from mindlark.training.comparison.findings import findings
from mindlark.training.comparison.plan import Entry, Plan
from mindlark.training.comparison.scores import Result, chance_score, score_entry, unit_scores
from mindlark.training.comparison.statistics import PairedTest, classifier_tests, sensor_tests
from mindlark.training.runs import require_trials


@dataclass(frozen=True)
class Comparison:
    """`metric` is "accuracy" or "auc". The tests pair `units` of the kind that `unit` names.

    `fits` counts the tasks, and `reused` those kept from an earlier comparison.
    """

    task: str
    files: list[str]
    classes: tuple[str, ...]
    method: str
    folds: list[str]
    metric: str
    chance: float
    unit: str
    units: int
    results: list[Result]
    tests: list[PairedTest]
    findings: list[str]
    notes: list[str]
    fits: int
    reused: int

    def score(self, result: Result) -> float:
        return getattr(result, self.metric)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def judge(
    plan: Plan, probabilities: Mapping[Entry, Floats], files: list[str], reused: int
) -> Comparison:
    """Score every entry on the rows that all of them answered, and test the differences."""
    kept = np.all([np.isfinite(item).all(axis=1) for item in probabilities.values()], axis=0)
    require_trials(plan.classes, plan.labels[kept], 2, "with a clean signal to score")
    notes = list(plan.notes)
    if not kept.all():
        notes.append(
            f"{(~kept).sum()} of {len(kept)} held-out answers are missing (railed, flat or lost "
            "samples, or no full window). They are left out for every classifier."
        )
    plan = replace(
        plan,
        labels=plan.labels[kept],
        weights=plan.weights[kept],
        folds=plan.folds[kept],
        units=plan.units[kept],
    )
    scores = {entry: unit_scores(plan, item[kept]) for entry, item in probabilities.items()}
    results = [score_entry(plan, entry, item[kept]) for entry, item in probabilities.items()]
    chance = chance_score(plan)
    units = len(scores[plan.entries[0]])
    sensors = sensor_tests(scores, chance) if units else []
    classifiers = classifier_tests(scores, chance) if units else []
    lines = findings(sensors, classifiers, plan.unit)
    if len(results) < len({r.classifier for r in results}) * len({r.sensors for r in results}):
        lines.append("Networks read EEG alone, so the classifiers are ranked and tested on that.")
    if not any(result.above_chance for result in results):
        lines.insert(0, "Nothing here is shown to be above chance.")
    return Comparison(
        task=plan.task,
        files=files,
        classes=plan.classes,
        method=plan.method,
        folds=plan.fold_names,
        metric=plan.metric,
        chance=chance,
        unit=plan.unit,
        units=units,
        results=results,
        tests=sensors + classifiers,
        findings=lines,
        notes=notes,
        fits=len(plan.pieces),
        reused=reused,
    )
