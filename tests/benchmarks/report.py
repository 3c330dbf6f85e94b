"""What the benchmarks share: the data folder, timing, and targets that decide the exit code."""

import os
import sys
import time
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]


def data_dir():
    folder = Path(os.environ.get("MINDLARK_DATA", REPOSITORY.parent / "shared" / "data"))
    if not folder.is_dir():
        sys.exit(f"No real recordings in {folder}; set MINDLARK_DATA (see docs/developing/).")
    return folder.resolve()


def best_times_s(*works, repeats=5):
    """Each function's quickest run. They take turns, so that load on the machine hits all."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for position, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[position] = min(best[position], time.perf_counter() - start)
    return best


class Report:
    """Prints figures. Leaving the `with` block exits non-zero if one missed its target."""

    def __init__(self, title):
        print(f"\n{title}", flush=True)
        self._missed = False

    def figure(self, name, value, *, at_least=None, at_most=None, spec=".3f"):
        met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
        limits = (("at least", at_least), ("at most", at_most))
        target = " and ".join(f"{words} {limit:g}" for words, limit in limits if limit is not None)
        verdict = f"  {'met' if met else 'MISSED'}: {target}" if target else ""
        print(f"  {name:<58}{value:>12{spec}}{verdict}", flush=True)
        self._missed |= not met

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        if kind is None and self._missed:
            sys.exit(1)
