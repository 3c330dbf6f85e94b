"""What the recorder's form of each model loses, in 15 people. It runs in floating point here."""

import numpy as np
from joblib import Parallel, delayed

import mindlark
from mindlark.decoding.imagery.recorder_form import board_model
from tests.benchmarks.bench_imagery_accuracy import (
    EVENTS,
    imagined_runs,
    people,
    print_table,
    uncalibrated_accuracy,
)
from tests.benchmarks.report import Report


def measure(folder):
    recordings = imagined_runs(folder)
    row = {}
    for pipeline in ("riemann", "csp"):
        model = mindlark.train(
            recordings, events=EVENTS, rest="T0", channels="recommended", pipeline=pipeline
        )
        row[pipeline] = model.score["accuracy"]
        row[f"board {pipeline}"] = board_model(model).score["accuracy"]
    # This also checks that the prior, which `train` starts from, leaves the person out.
    row["board prior"] = uncalibrated_accuracy(recordings, board_model)
    return row


def main():
    folders = people()
    column = print_table(folders, Parallel(-1)(delayed(measure)(folder) for folder in folders))
    board = column["board riemann"]
    loss = column["riemann"] - board
    with Report(f"Mean accuracy of {len(folders)} people, one imagined run left out") as report:
        for name, values in column.items():
            report.figure(name, values.mean())
        report.figure("riemann less board riemann", loss.mean(), at_most=0.03)
        report.figure("  its standard error", np.std(loss, ddof=1) / len(loss) ** 0.5)
        report.figure("board riemann less csp", (board - column["csp"]).mean(), at_least=0.001)


if __name__ == "__main__":
    main()
