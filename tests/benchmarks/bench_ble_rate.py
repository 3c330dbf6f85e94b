"""A whole real Cyton recording crosses the Bluetooth stand-in."""

import tempfile
from pathlib import Path

import numpy as np

from mindlark import read_recording
from mindlark.live.recording_session import record
from mindlark.virtual.recorder.launcher import VirtualRecorder
from tests.benchmarks.report import Report, data_dir
from tests.hil import ble_signals
from tests.sources.recorder.ble_stand_in import AIR_BYTES_PER_S, Hm11, air


def main():
    counts = ble_signals.cyton_counts(data_dir())
    with (
        tempfile.TemporaryDirectory() as folder,
        VirtualRecorder(ble_signals.playing(counts), held=True) as board,
        Hm11(board) as module,
        air(module),
    ):
        path = Path(folder, "ble.xdf")
        summary = record("ble:Mindlark", path, duration_s=len(counts) / ble_signals.RATE_HZ)
        stored = np.rint(read_recording(path).eeg.samples.astype(float) / ble_signals.STEP_UV)
    wrong = np.sum(stored != counts) if stored.shape == counts.shape else counts.size
    times_s, sizes = ble_signals.traffic(module.passed)
    peak = ble_signals.peak_bytes_per_s(module.passed)
    backlog = ble_signals.peak_backlog_bytes(module.passed)
    with Report("Real EEG, with motion and status, over simulated Bluetooth") as report:
        report.figure(f"wrong counts of {counts.size:,}", wrong, at_most=0, spec=",")
        report.figure("samples lost", summary.lost, at_most=0, spec=",")
        report.figure("mean, bytes a second", sizes.sum() / times_s[-1], spec=",.0f")
        report.figure("busiest second, bytes", peak, at_most=AIR_BYTES_PER_S, spec=",.0f")
        report.figure("most waiting in the module, bytes", backlog, at_most=256, spec=",.0f")
        report.figure("CPU, %", 100 * board.stats().cpu_load, spec=".1f")


if __name__ == "__main__":
    main()
