"""The switch of the states task on real recordings: each person alone, with the default LDA."""

from pathlib import Path

import numpy as np

import mindlark
from mindlark.decoding.switch import DEFAULT_SENSITIVITY, SENSITIVITIES
from tests.benchmarks.report import Report, data_dir

# For each set: its people's folders, each one's files, and the options.
SETS = {
    "clench": ("clench", "cyton_cued*", {"events": "clench,hard blinking", "rest": "rest"}),
    "gestures": ("gestures/*", "*.csv", {"events": "rock,paper,scissors", "sensors": "emg"}),
    "moved fists": ("imagery/S*", "*R0[37].edf *R11.edf", {"events": "T1,T2", "rest": "T0"}),
    "imagined, Cyton": ("imagery_cyton/*", "*.bdf", {"events": "left,right", "rest": "rest"}),
    "lights": ("ssvep/leds/*", "*.edf", {"events": "13,17,21,rest", "features": "spectra"}),
    "label column": ("formats", "cyton_label_column.csv", {"events": "Left,Right", "rest": "Rest"}),
}
# The people on whom the switch's memory, thresholds and dwell were chosen.
CHOSEN_ON = (
    "clench",
    "formats",
    "gestures/person3",
    *(f"imagery/S00{number}" for number in (1, 3, 4, 6, 7)),
    *(f"imagery_cyton/person{number}" for number in (2, 4)),
    *(f"ssvep/leds/person{number}" for number in (1, 3, 4)),
)
KEYS = ("hits", "wrong", "delay_s", "rest_lit", "false_per_minute")


def measure(folder, patterns, options):
    files = sorted(path for pattern in patterns.split() for path in folder.glob(pattern))
    return mindlark.evaluate(files, task="states", **options)


def mean_figures(scores, level):
    """Over the people who have the figure."""
    rows = [score.details["switch_levels"][level - 1] for score in scores]
    known = {key: [row[key] for row in rows if row[key] is not None] for key in KEYS}
    return {key: np.mean(values) if values else np.nan for key, values in known.items()}


def print_row(name, scores, level=DEFAULT_SENSITIVITY):
    figures = (np.mean([one.accuracy for one in scores]), *mean_figures(scores, level).values())
    print(
        f"{name:<28}{len(scores):>7}" + "".join(f"{value:10.2f}" for value in figures), flush=True
    )


def main():
    root, unseen = data_dir(), {}
    print(f"{'':<28} people" + "".join(f"{key[:9]:>10}" for key in ("accuracy", *KEYS)))
    for name, (people, patterns, options) in SETS.items():
        groups = {"chosen on": [], "held out": []}
        for folder in filter(Path.is_dir, sorted(root.glob(people))):
            group = "chosen on" if folder.relative_to(root).as_posix() in CHOSEN_ON else "held out"
            groups[group].append(measure(folder, patterns, options))
        for group in filter(groups.get, groups):
            print_row(f"{name}, {group}", groups[group])
        unseen[name] = groups["held out"]
    gestures = unseen.pop("gestures")
    eeg = [score for scores in unseen.values() for score in scores]
    for level in SENSITIVITIES:
        print_row(f"held-out EEG, level {level}", eeg, level)
    with Report("Held-out people, at the default sensitivity") as report:
        hits = mean_figures(gestures, DEFAULT_SENSITIVITY)["hits"]
        report.figure("gestures, hits", hits, at_least=0.8)
        rest_lit = mean_figures(eeg, DEFAULT_SENSITIVITY)["rest_lit"]
        report.figure("EEG, rest lit", rest_lit, at_most=0.15)


if __name__ == "__main__":
    main()
