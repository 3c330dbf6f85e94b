"""The arithmetic study: its alpha drop, false findings under shuffling, time and memory."""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import stats

import mindlark
from mindlark.analysis.study.comparisons import compare_all
from tests.benchmarks.report import Report, data_dir

SHUFFLES = 100


def whole_command(report, table, folder):
    command = [Path(sys.executable).with_name("mindlark"), "study", table, "-o", folder, "--json"]
    command += ["--jobs", "2", "--region", "O1,O2,P3,P4,Pz"]
    start = time.perf_counter()
    output = subprocess.run(command, check=True, capture_output=True).stdout
    report.figure("36 files and the report, two jobs (s)", time.perf_counter() - start, at_most=60)
    report.figure("load on the machine", os.getloadavg()[0], spec=".1f")
    test = next(t for t in json.loads(output)["tests"] if t["is_region"] and t["band"] == "alpha")
    report.figure("people whose posterior alpha falls", test["falls"], at_least=15, spec="d")
    report.figure("median change (dB)", test["difference"], at_least=-1.9, at_most=-1.7)
    report.figure("Wilcoxon p", test["p"], at_least=0.029, at_most=0.031)


def false_findings(report, table):
    """Each person's conditions are swapped at random, and the groups are dealt again."""
    data = mindlark.study(table, measures="absolute").data
    rng = np.random.default_rng(0)
    corrected, uncorrected = [], []
    for _ in range(SHUFFLES):
        values = np.array([rng.permutation(person) for person in data.values])
        shuffled = replace(data, values=values, groups=tuple(rng.permutation(data.groups)))
        findings = compare_all(shuffled, "measure", 0.05)
        uncorrected.append(np.mean([item.test.p <= 0.05 for item in findings]))
        families = {item.family for item in findings if item.sign}
        corrected.append([number in families for number in (1, 2)])
    # A true rate of 0.05 stays below this in 99 runs of 100.
    limit = stats.binom.ppf(0.99, SHUFFLES, 0.05) / SHUFFLES
    for name, rate in zip(("conditions", "groups"), np.mean(corrected, axis=0), strict=True):
        report.figure(f"shuffled {name}: families with a false finding", rate, at_most=limit)
    report.figure("shuffled: single tests with p <= 0.05", np.mean(uncorrected), at_most=0.07)


def table_of(n_files, source, folder):
    """Beyond the 36 real files, they are used again backward, as a copy would be left out."""
    paths = sorted(source.glob("*.edf"))
    for path in paths[: max(n_files - len(paths), 0)]:
        stream = mindlark.read_recording(path).eeg
        paths.append(folder / f"{path.stem}.xdf")
        backward = replace(stream, store=stream.samples[::-1])
        mindlark.write_xdf(mindlark.Recording((backward,)), paths[-1])
    rows = [f'"{path}",p{at // 2},c{at % 2}\n' for at, path in enumerate(paths[:n_files])]
    table = folder / f"{n_files}.csv"
    table.write_text("file,participant,condition\n" + "".join(rows))
    return table


def scaling(report, source, folder):
    few, many = (table_of(n_files, source, folder) for n_files in (4, 40))
    mindlark.study(few, jobs=1)  # imports and caches
    times_s, peaks = [], []
    for table, n_files in ((few, 4), (many, 40)):
        tracemalloc.start()
        start = time.process_time()
        result = mindlark.study(table, jobs=1)
        times_s.append(time.process_time() - start)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert len(result.recordings) == n_files
    report.figure("40 files over 4: processor time", times_s[1] / times_s[0], at_most=12)
    report.figure("40 files over 4: peak memory", peaks[1] / peaks[0], at_most=1.25)
    report.figure("peak memory allocated for 40 files (MB)", peaks[1] / 1e6, spec=".0f")


def main():
    source = data_dir() / "study"
    with Report("Study") as report, tempfile.TemporaryDirectory() as scratch:
        whole_command(report, source / "study.csv", scratch)
        scaling(report, source, Path(scratch))
        false_findings(report, source / "study.csv")


if __name__ == "__main__":
    main()
