"""`train` beside a plain MNE and pyRiemann script, and its growth with the number of runs."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

import mindlark
from tests.benchmarks.bench_imagery_accuracy import EVENTS, IMAGINED_RUNS, people
from tests.benchmarks.report import Report, best_times_s, data_dir


def imagined_files(folder):
    return [folder / f"{folder.name}R{run:02}.edf" for run in IMAGINED_RUNS]


def whole_processes(report):
    files = imagined_files(data_dir() / "imagery" / "S007")
    run = partial(subprocess.run, check=True, capture_output=True)
    with tempfile.TemporaryDirectory() as folder:
        ours = [sys.executable, "-m", "mindlark", "train", *files, "--events", EVENTS]
        ours += ["--rest", "T0", "-o", Path(folder, "s007.mlk")]
        plain = [sys.executable, Path(__file__).with_name("plain_training.py"), *files]
        ours_s, plain_s = best_times_s(partial(run, ours), partial(run, plain))
    report.figure("mindlark train, three runs (s)", ours_s)
    report.figure("the MNE and pyRiemann script (s)", plain_s)
    report.figure("ours over the script", ours_s / plain_s, at_most=0.4)


def growth(report):
    """In one process, so that starting up hides nothing. Ten people have no prior in common."""
    files = [file for folder in people()[:10] for file in imagined_files(folder)]
    train = partial(mindlark.train, events=EVENTS, rest="T0", prior="none")
    with threadpool_limits(1):
        few_s, many_s = best_times_s(partial(train, files[:3]), partial(train, files), repeats=3)
    report.figure("30 runs over 3", many_s / few_s, at_most=15, spec=".1f")


def main():
    with Report("Training speed") as report:
        whole_processes(report)
        growth(report)


if __name__ == "__main__":
    main()
