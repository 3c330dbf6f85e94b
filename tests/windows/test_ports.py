"""pyserial's Windows code, with the recorder's firmware behind a COM port."""

import numpy as np

from mindlark import Recording, Stream, StreamInfo, read_recording
from mindlark.core.channels import MONTAGES
from mindlark.virtual.recorder.launcher import VirtualRecorder
from mindlark.wire.counts import microvolts_per_count
from tests.windows.user import DATA, MINDLARK
from tests.windows.wine import device


def test_ports_finds_no_usb_port_where_there_is_none(prompt):
    assert prompt.run(f"{MINDLARK} ports --no-ask --json").json["ports"] == []


def test_every_count_comes_through_a_com_port(prompt, data):
    counts = np.random.default_rng(0).integers(-(2**22), 2**22, (30_000, 8))
    played = Stream(
        StreamInfo("eeg", 1000.0, MONTAGES["recommended"]), counts * microvolts_per_count(24)
    )
    record = (
        rf'{MINDLARK} record --source serial:COM5 --rate 1000 --duration 2 -o "{DATA}\série.xdf"'
    )
    with VirtualRecorder(Recording((played,)), speed=None) as board, device("com5", board.port):
        assert "0 lost" in prompt.run(record).output
    saved = read_recording(data / "série.xdf").eeg
    np.testing.assert_array_equal(saved.samples[:], played.samples[:2000])


def test_a_missing_com_port_is_named(prompt):
    refused = prompt.run(f"{MINDLARK} record --source serial:COM7 -o never.xdf")
    assert "The port COM7 does not exist" in refused.error
    assert not (prompt.folder / "never.xdf").exists()
