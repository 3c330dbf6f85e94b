"""`host_time_s` where time.monotonic is coarse. A busy machine only widens the brackets."""

import os
import shutil

import numpy as np
import pytest

from tests.windows.user import PYTHON


@pytest.fixture(scope="module")
def readings(prompt, drive):
    assert prompt.run(r".\make install headsets").exit_code == 0
    shutil.copy(os.environ["LSLAPICFG"], drive / "lsl.cfg")
    confined = {"LSLAPICFG": r"D:\lsl.cfg"}
    probe = prompt.run(f'{PYTHON} -c "import pylsl; pylsl.protocol_version()"', **confined)
    assert r"Configuration loaded from D:\lsl.cfg" in probe.stderr
    assert "ERR" not in probe.stderr
    return prompt.run(rf"{PYTHON} tests\windows\read_clocks.py", **confined).json


def test_its_step_is_far_under_a_millisecond(readings):
    assert readings["monotonic_step_s"] > 0.01, "this Python cannot show the difference"
    steps_s = np.diff(readings["in_a_row"])
    assert steps_s.min() >= 0
    assert steps_s[steps_s > 0].min() < 1e-4


def test_it_reads_like_monotonic(readings):
    before_s, coarse_s, _ = np.transpose(readings["monotonic"])
    assert np.abs(before_s - coarse_s).min() < 2 * readings["monotonic_step_s"]


def test_one_offset_from_lsls_clock_fits_every_reading(readings):
    before_s, lsl_s, after_s = np.transpose(readings["lsl"])
    assert (lsl_s - after_s).max() <= (lsl_s - before_s).min() + 1e-5
