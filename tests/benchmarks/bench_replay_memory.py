"""Memory while `mindlark run` replays an hour."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from mindlark.core.channels import MONTAGES
from mindlark.core.chunks import Chunk
from mindlark.core.recording import StreamInfo
from mindlark.formats.xdf.writer import XdfWriter
from tests.benchmarks.report import Report

INFO = StreamInfo("eeg", 250.0, MONTAGES["recommended"])
# Linux's own count: getrusage would include the parent's memory from before the exec.
RUN = """
import atexit, pathlib, sys
from mindlark.cli.main import main
atexit.register(lambda: print(pathlib.Path("/proc/self/status").read_text(), file=sys.stderr))
main()
"""


def write_noise(path, duration_s, chunk_rows):
    rng = np.random.default_rng(0)
    with XdfWriter(path, [INFO]) as writer:
        for index in range(0, round(duration_s * INFO.rate_hz), chunk_rows):
            writer.write(Chunk(0, index, index / INFO.rate_hz, rng.normal(0, 10, (chunk_rows, 8))))
    return path


def replay(path):
    """The peak resident megabytes of a whole `run` process, and its number of decisions."""
    command = [sys.executable, "-c", RUN, "run", "prior", "--source", path, "--speed=max", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return int(done.stderr.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6, done.stdout.count("\n")


def main():
    with tempfile.TemporaryDirectory() as name, Report("A long replay") as report:
        folder = Path(name)
        minute_mb, _ = replay(write_noise(folder / "minute.xdf", 60, 10))
        hour_mb, n_decisions = replay(write_noise(folder / "hour.xdf", 3600, 10))
        report.figure("decisions in an hour", n_decisions, at_least=8 * 3590, spec="d")
        report.figure("peak memory, an hour minus a minute (MB)", hour_mb - minute_mb, at_most=10)


if __name__ == "__main__":
    main()
