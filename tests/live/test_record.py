import json
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest

import mindlark
from mindlark import Recording, Stream, StreamInfo, read_recording


@contextmanager
def recording_process(path, *flags, **options):
    command = [sys.executable, "-m", "mindlark", "record", "--source", "sim", "-o", path, *flags]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes, **options) as process:
        try:
            assert "Recording" in process.stderr.readline()
            yield process
        finally:
            process.kill()


def test_a_file_is_copied_with_its_gaps_markers_and_streams(cli, tmp_path):
    eeg = np.random.default_rng(0).normal(size=(1000, 2))
    eeg[100:130] = eeg[740:760] = np.nan
    streams = (
        Stream(StreamInfo("eeg", 250.0, ("C3", "C4")), eeg),
        Stream(StreamInfo("imu", 50.0, ("AccX",)), np.ones((200, 1))),
    )
    markers = (mindlark.Marker(1.0, "in"), mindlark.Marker(3.5, "out"))
    source, path = tmp_path / "in.xdf", tmp_path / "out.xdf"
    mindlark.write_xdf(Recording(streams, markers, task="imagery"), source)
    flags = ("--source", source, "--speed", "max", "--duration", 3, "-o", path, "--json")
    summary = cli("record", *flags).json
    assert (summary["samples"], summary["lost"], summary["gaps"]) == (710, 40, 2)
    copy = read_recording(path)
    np.testing.assert_array_equal(copy.eeg.samples, eeg[:750])
    assert (len(copy.streams[1]), copy.markers, copy.task) == (150, markers[:1], "imagery")


def test_nothing_is_overwritten_unasked(cli, tmp_path):
    path = tmp_path / "out.xdf"
    path.write_text("precious")
    flags = ("--duration", 1, "--speed", "max", "-o", path)
    assert "--overwrite" in cli("record", "--source", "sim", *flags).error
    assert "source itself" in cli("record", "--source", path, "--overwrite", *flags).error
    assert "No recorder" in cli("record", "--overwrite", *flags).error
    assert path.read_text() == "precious"
    assert cli("record", "--source", "sim", "--overwrite", "--json", *flags).json["samples"] == 250


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--source serial:absent --gain 3", "no gain of 3"),
        ("--source serial:absent --rate 300", "300 Hz"),
        ("--source serial:absent --channels C3,c3", "named twice"),
        ("--source serial:absent --channels a,b,c,d,e,f,g,h,i", "8 inputs"),
        ("--source serial:", "names no port"),
        ("--source sim --gain 8", "no gain to set"),
        ("--source sim --duration 0", "above 0"),
    ],
)
def test_mistakes_leave_no_file(cli, tmp_path, flags, words):
    assert words in cli("record", "-o", tmp_path / "out.xdf", *flags.split()).error
    assert not list(tmp_path.iterdir())


def test_a_marker_is_placed_by_the_hosts_clock(tmp_path):
    path = tmp_path / "out.xdf"
    with mindlark.open_source("sim") as source, mindlark.RecordingSession(source, path) as session:
        session.step()
        moment_s = time.monotonic()
        session.mark("first", moment_s)
        session.mark("second", moment_s + 0.1)
        for _ in range(10):
            session.step()
    first, second = (m for m in read_recording(path).markers if m.label in ("first", "second"))
    assert second.time_s - first.time_s == pytest.approx(0.1)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_recording_cleanly(tmp_path, number):
    with recording_process(tmp_path / "out.xdf", "--json") as process:
        process.send_signal(number)
        stdout, _ = process.communicate()
    assert process.returncode == 0
    recording = read_recording(tmp_path / "out.xdf")
    assert len(recording.eeg) == json.loads(stdout)["samples"] > 0
    assert not recording.notes


KILLED_AFTER_2_5_S = """
import os, signal, time
from mindlark.cli.main import main

now_s = 0.0

def sleep(seconds):
    global now_s
    now_s += seconds
    if now_s >= 2.5:
        os.kill(os.getpid(), signal.SIGKILL)

time.sleep, time.perf_counter = sleep, lambda: now_s
main()
"""


def test_sigkill_loses_less_than_a_second(tmp_path):
    """The recorder's clock moves only as it sleeps, so a busy PC does not count against it."""
    arguments = ["record", "--source", "sim", "-o", tmp_path / "out.xdf"]
    killed = subprocess.run([sys.executable, "-c", KILLED_AFTER_2_5_S, *arguments])
    assert killed.returncode == -signal.SIGKILL
    assert 1.5 < read_recording(tmp_path / "out.xdf").duration_s <= 2.5


def test_a_full_disk_is_reported_and_the_file_opens(tmp_path):
    def limit_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    path = tmp_path / "out.xdf"
    with recording_process(path, "--speed", "max", preexec_fn=limit_size) as process:
        _, stderr = process.communicate()
    assert process.returncode == 1
    assert "Free some space" in stderr
    assert "Traceback" not in stderr
    assert len(read_recording(path).eeg) > 3000
