"""The two networks beside `riemann`, on the same imagined trials of 15 people.

Pooled networks learn from the imagined and the real movements of other people, as riemann's prior
does, but in three folds of five people, to save time. The other scores leave one imagined run out.
"""

import numpy as np

import mindlark
from mindlark.core.channels import MONTAGES
from mindlark.tasks.imagery import EPOCH_S
from mindlark.training.imagery.task import DEFAULT_WINDOW_S
from mindlark.training.networks.fit import NETWORKS, NetworkShape, adapt_network, fit_network
from mindlark.training.networks.inputs import network_blank, window_inputs
from mindlark.training.runs import label_runs
from tests.benchmarks.bench_imagery_accuracy import EVENTS, imagined_runs, people
from tests.benchmarks.report import Report

MOVED_RUNS = (3, 7, 11)
FOLDS = 3
SHORT_S = 30.0


def trials_of(blank, recording):
    """Inputs, labels and end times."""
    (run,) = label_runs([recording], EVENTS)[1]
    ends_s = np.array([trial.time_s + EPOCH_S[1] for trial in run.trials])
    inputs, clean = window_inputs(blank, recording, ends_s)
    return inputs[clean], np.array([trial.label for trial in run.trials])[clean], ends_s[clean]


def joined(runs):
    return [np.concatenate([run[part] for run in runs]) for part in (0, 1)]


def first_seconds(run):
    """The trials of the first 30 s, or as many more as it takes to meet both classes."""
    inputs, labels, ends_s = run
    count = max((ends_s <= SHORT_S).sum(), np.argmax(labels != labels[0]) + 1)
    return inputs[:count], labels[:count]


def score_person(shape, pooled, base, runs):
    hits = {}
    for held, (inputs, labels, _) in enumerate(runs):
        others = runs[:held] + runs[held + 1 :]
        networks = {
            "pooled": pooled,
            "personal": fit_network(shape, *joined(others), 2),
            "adapted": adapt_network(base, *joined(others)),
            "adapted from 30 s": adapt_network(base, *first_seconds(others[0])),
        }
        for name, network in networks.items():
            hits.setdefault(name, []).extend(network.predict_proba(inputs).argmax(1) == labels)
    return hits


def score_network(pipeline, imagined, moved):
    """For each way of training, each person's hits."""
    shape, channels = NetworkShape(pipeline), MONTAGES["recommended"]
    blank = network_blank(
        "imagery", pipeline, imagined[0], ("left", "right"), channels, DEFAULT_WINDOW_S
    )
    runs = [
        [trials_of(blank, item) for item in a + b] for a, b in zip(imagined, moved, strict=True)
    ]
    rows = {}
    for fold in range(FOLDS):
        others = [run for person, own in enumerate(runs) if person % FOLDS != fold for run in own]
        pooled = fit_network(shape, *joined(others), 2)
        base = pooled.store(blank)
        for person in range(fold, len(runs), FOLDS):
            rows[person] = score_person(shape, pooled, base, runs[person][: len(imagined[person])])
    return {name: [rows[person][name] for person in sorted(rows)] for name in rows[0]}


def main():
    imagined = [imagined_runs(folder) for folder in people()]
    moved = [
        [mindlark.read_recording(folder / f"{folder.name}R{n:02}.edf") for n in MOVED_RUNS]
        for folder in people()
    ]
    with Report(f"Mean accuracy of {len(imagined)} people") as report:
        scores = [mindlark.evaluate(own, events=EVENTS, channels="recommended") for own in imagined]
        riemann = np.array([score.accuracy for score in scores])
        report.figure(f"riemann, {sum(score.trials for score in scores)} trials", riemann.mean())
        for pipeline in NETWORKS:
            for name, hits in score_network(pipeline, imagined, moved).items():
                accuracy = np.array([np.mean(own) for own in hits])
                error = (accuracy - riemann).std(ddof=1) / len(hits) ** 0.5
                report.figure(f"{pipeline} {name}, {sum(map(len, hits))} trials", accuracy.mean())
                report.figure("  standard error of its difference from riemann", error)


if __name__ == "__main__":
    main()
