"""BrainFlow's own Cyton driver reads the right microvolts from the virtual board."""

import time

import numpy as np
import pytest
from brainflow import board_shim

from mindlark.core.recording import Recording, Stream, StreamInfo
from mindlark.virtual.recorder.launcher import VirtualRecorder

CYTON = board_shim.BoardIds.CYTON_BOARD
CHANNELS = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2")
FULL_SCALE_UV = 4.5e6


def take(shim, count):
    deadline_s = time.monotonic() + 20
    while shim.get_board_data_count() < count:
        assert time.monotonic() < deadline_s, "BrainFlow got too few samples"
        time.sleep(0.02)
    return shim.get_board_data(count)


@pytest.mark.parametrize(
    ("command", "gains"), [("", [24] * 8), ("x3020110Xx8000110X", [24, 24, 4, 24, 24, 24, 24, 1])]
)
def test_brainflow_streams_what_the_electrodes_carry(command, gains):
    played_uv = np.random.default_rng(0).uniform(-5000, 5000, (2500, 8))
    recording = Recording((Stream(StreamInfo("eeg", 250.0, CHANNELS), played_uv),))
    board_shim.BoardShim.disable_board_logger()
    with VirtualRecorder(recording, CHANNELS) as board:
        parameters = board_shim.BrainFlowInputParams()
        parameters.serial_port = str(board.port)
        shim = board_shim.BoardShim(CYTON, parameters)
        shim.prepare_session()
        try:
            if command:
                assert "Success" in shim.config_board(command)
            shim.start_stream()
            rows = take(shim, 300)
        finally:
            shim.release_session()

    assert rows[shim.get_package_num_channel(CYTON)].tolist() == [n % 256 for n in range(300)]
    error_uv = np.abs(rows[shim.get_eeg_channels(CYTON)].T - played_uv[:300]).max(axis=0)
    assert (error_uv <= FULL_SCALE_UV / np.array(gains) / 2**23).all()
    acceleration_g = rows[shim.get_accel_channels(CYTON), -1]
    assert np.linalg.norm(acceleration_g) == pytest.approx(1, abs=0.1)
