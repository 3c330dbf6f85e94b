"""Random counts go into the ADS1299 model, and must come out of the XDF file as pyxdf reads it."""

import tempfile
from pathlib import Path

import numpy as np
import pyxdf

from mindlark.core.channels import MONTAGES
from mindlark.core.recording import Recording, Stream, StreamInfo
from mindlark.firmware.recorder_image import build_recorder_image
from mindlark.live.recording_session import record
from mindlark.virtual.recorder.launcher import VirtualRecorder
from tests.benchmarks.report import Report
from tests.hil.outages import clocked_world, first_sample_after_s, power_up_s

MICROVOLTS_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)
RAM_BYTES = 8192
OUTAGES = {
    "cable put back": [("cable", 1)],
    "reset": [("power", 0)],
    "power lost for 1 to 17 s": [("power", away_s + 0.3) for away_s in range(1, 17)],
    "power lost for 75 s": [("power", 75)],
}


def stream_counts(rate_hz, duration_s):
    """Counts over the chip's whole range, the file's counts, the samples lost, and the board."""
    counts = np.random.default_rng(rate_hz).integers(-(2**23), 2**23, (rate_hz * duration_s, 8))
    counts[:4] = np.array([[-(2**23)], [2**23 - 1], [0], [-1]])
    info = StreamInfo("eeg", rate_hz, MONTAGES["recommended"])
    played = Recording((Stream(info, counts * MICROVOLTS_PER_COUNT),))
    with tempfile.TemporaryDirectory() as folder, VirtualRecorder(played, speed=None) as board:
        path = Path(folder, "counts.xdf")
        summary = record(f"serial:{board.port}", path, duration_s=duration_s, rate_hz=rate_hz)
        (eeg,), _ = pyxdf.load_xdf(path, select_streams=[{"type": "EEG"}])
    stored = np.rint(eeg["time_series"].astype(float) / MICROVOLTS_PER_COUNT)
    return counts, stored, summary.lost, board.stats()


def return_ratio(outage, away_s, bootloader):
    """The time from a board's return to its first sample, over that of its own power-up."""
    with clocked_world(bootloader=bootloader) as world:
        after_s = first_sample_after_s(world, outage, away_s)
    return after_s / power_up_s(bootloader=bootloader)


def main():
    image = build_recorder_image()
    with Report("The recorder's firmware in simavr") as report:
        report.figure("flash, bytes", image.flash_bytes, spec=",")
        report.figure("static RAM, bytes", image.ram_bytes, spec=",")
        for rate_hz, duration_s, most_load in ((250, 600, 10), (2000, 60, None)):
            counts, stored, lost, stats = stream_counts(rate_hz, duration_s)
            wrong = np.sum(stored != counts) if stored.shape == counts.shape else counts.size
            run = f"{duration_s} s at {rate_hz} Hz"
            report.figure(f"{run}: wrong counts of {counts.size:,}", wrong, at_most=0, spec=",")
            report.figure(f"{run}: samples lost", lost, at_most=0, spec=",")
            report.figure(f"{run}: watchdog resets", stats.watchdog_resets, at_most=0, spec=",")
            cycles = stats.busy_cycles / stats.conversions
            report.figure(f"{run}: cycles a sample", cycles, spec=",.0f")
            report.figure(f"{run}: CPU, %", 100 * stats.cpu_load, at_most=most_load, spec=".1f")
            stack, room = stats.peak_stack_bytes, RAM_BYTES - image.ram_bytes
            report.figure(f"{run}: peak stack, bytes", stack, at_most=room, spec=",")
        for bootloader in (False, True):
            for name, outages in OUTAGES.items():
                worst = max(return_ratio(*outage, bootloader) for outage in outages)
                run = f"{name}, bootloader" if bootloader else name
                report.figure(f"{run}: return / power-up", worst, at_most=1.25, spec=".2f")


if __name__ == "__main__":
    main()
