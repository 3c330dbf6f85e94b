"""Imagined left against right in 15 people, through the live decoder."""

from dataclasses import replace

import numpy as np
from joblib import Parallel, delayed

import mindlark
from mindlark.training.imagery.task import trial_outcomes
from mindlark.training.runs import label_runs
from tests.benchmarks.report import Report, data_dir

EVENTS = "T1=left,T2=right"
IMAGINED_RUNS = (4, 8, 12)


def people():
    return sorted(folder for folder in (data_dir() / "imagery").iterdir() if folder.is_dir())


def imagined_runs(folder):
    return [mindlark.read_recording(folder / f"{folder.name}R{n:02}.edf") for n in IMAGINED_RUNS]


def shuffled(recording, rng):
    cues = [marker for marker in recording.markers if marker.label != "T0"]
    labels = rng.permutation([cue.label for cue in cues]).tolist()
    markers = [replace(cue, label=label) for cue, label in zip(cues, labels, strict=True)]
    return replace(recording, markers=tuple(markers))


def uncalibrated_accuracy(recordings, form=lambda prior: prior):
    prior = mindlark.load_prior("recommended", unseen=recordings)
    assert "left_out" in prior.settings, "the prior has not recognised this person"
    runs = label_runs(recordings, EVENTS)[1]
    outcomes = [outcome for run in runs for outcome in trial_outcomes(form(prior), run)]
    return np.mean([o.probabilities and np.argmax(o.probabilities) == o.label for o in outcomes])


def measure(number, folder):
    recordings = imagined_runs(folder)
    options = {"events": EVENTS, "channels": "recommended"}
    rng = np.random.default_rng(number)
    random = mindlark.evaluate([shuffled(item, rng) for item in recordings], **options)
    riemann = mindlark.evaluate(recordings, **options)
    return {
        "riemann": riemann.accuracy,
        "csp": mindlark.evaluate(recordings, pipeline="csp", **options).accuracy,
        "no prior": mindlark.evaluate(recordings, prior="none", **options).accuracy,
        "no calibration": uncalibrated_accuracy(recordings),
        "shuffled": random.accuracy,
        "above chance": riemann.above_chance,
        "shuffled above": random.above_chance,
    }


def later_days(folder):
    """Trained on three days and decoding two more. No answer counts as wrong."""
    days = [mindlark.read_recording(path) for path in sorted(folder.iterdir())]
    model, runs = (
        mindlark.train(days[:3], events="left,right"),
        label_runs(days[3:], "left,right")[1],
    )
    outcomes = [outcome for run in runs for outcome in trial_outcomes(model, run)]
    return np.mean(
        [bool(o.probabilities) and np.argmax(o.probabilities) == o.label for o in outcomes]
    )


def print_table(folders, rows):
    """Prints a row a person, and returns the columns."""
    print(" " * 4 + "".join(f" {name:>15}" for name in rows[0]))
    for folder, row in zip(folders, rows, strict=True):
        print(folder.name + "".join(f"{value:16.2f}" for value in row.values()))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def main():
    folders = people()
    rows = Parallel(-1)(delayed(measure)(*item) for item in enumerate(folders))
    column = print_table(folders, rows)
    with Report(f"Mean accuracy of {len(rows)} people, one imagined run left out") as report:
        report.figure("riemann", column["riemann"].mean(), at_least=0.72)
        report.figure("  its standard error", column["riemann"].std(ddof=1) / len(rows) ** 0.5)
        report.figure("riemann with no prior", column["no prior"].mean())
        report.figure("no calibration", column["no calibration"].mean(), at_least=0.69)
        report.figure("csp", column["csp"].mean(), at_least=0.62)
        report.figure("shuffled labels", column["shuffled"].mean(), at_least=0.45, at_most=0.55)
        report.figure("people called above chance", column["above chance"].sum(), spec="d")
        report.figure("  with shuffled labels", column["shuffled above"].sum(), at_most=1, spec="d")
        for folder in sorted((data_dir() / "imagery_graz").iterdir()):
            report.figure(f"Graz 2b {folder.name}, days 4 and 5", later_days(folder), at_least=0.78)


if __name__ == "__main__":
    main()
