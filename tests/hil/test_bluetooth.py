"""The real firmware and the real BleakClient, with a stand-in for the radio between them."""

import time
from contextlib import contextmanager

import numpy as np
import pytest

import mindlark
from mindlark import Chunk
from mindlark.sources.opening import open_source
from mindlark.sources.recorder.link import RecorderLink
from mindlark.sources.serial_port import SerialTransport
from mindlark.virtual.recorder.launcher import VirtualRecorder
from mindlark.wire.native import BLE_BAUD, Status
from tests.hil import ble_signals
from tests.hil.ble_signals import STEP_UV, playing, samples_in
from tests.sources.recorder.ble_stand_in import Bystander, Hm11, air

pytestmark = pytest.mark.timeout(120)
INTERVALS_MS = (7.5, 10, 15, 20, 25, 30, 35, 40, 45, 4000)  # by the HM-11's codes
QUIET = np.random.default_rng(0).integers(-500, 500, (30_000, 8))


class TappedPort(SerialTransport):
    wire = b""

    def read(self):
        data = super().read()
        self.wire += data
        return data


def eeg_chunks(source, n_samples):
    chunks = []
    while sum(len(chunk.samples) for chunk in chunks) < n_samples:
        chunks += [got for got in source.read() if isinstance(got, Chunk) and got.stream == 0]
    return chunks


@contextmanager
def on_the_air(counts, *bystanders):
    """The module of a recorder that has been on for long enough to have found it."""
    with VirtualRecorder(playing(counts), held=True) as board:
        board.advance(1)
        with Hm11(board) as module, air(module, *bystanders):
            yield module


def wait_until(done):
    while not done():
        time.sleep(0.02)


def test_real_blinks_and_jaw_clenches_cross_bit_for_bit(cli, data_dir, tmp_path):
    counts, path = ble_signals.cyton_counts(data_dir)[1000:3000], tmp_path / "out.xdf"
    with on_the_air(counts) as module:
        flags = ("-o", path, "--duration", 8, "--json")
        summary = cli("record", "--source", "ble:Mindlark", *flags).json
        assert module.host is None
    assert (summary["samples"], summary["lost"]) == (2000, 0)
    eeg, motion = mindlark.read_recording(path).streams
    np.testing.assert_array_equal(np.rint(eeg.samples.astype(float) / STEP_UV), counts)
    assert len(motion) > 380
    np.testing.assert_allclose(np.linalg.norm(motion.samples[:, :3], axis=1), 1, atol=0.1)
    assert ble_signals.peak_bytes_per_s(module.passed) < 5000


def test_noise_that_cannot_fit_is_paced_and_its_loss_is_exact():
    noise = np.random.default_rng(1).integers(-(2**23), 2**23, (30_000, 8))
    with (
        VirtualRecorder(playing(noise), speed=None) as board,
        RecorderLink(TappedPort(board.ble_port, BLE_BAUD)) as link,
    ):
        board.advance(1)  # it looks for its module first, at other baud rates
        assert link.ping(attempts=80)
        link.start()
        frames = []
        while not frames or frames[-1].counter < 1000:
            frames += link.read()
        conversions, overflows = link.stop()
        frames += link.read()
    counters, counts = samples_in(frames)
    np.testing.assert_array_equal(counts, noise[counters])
    assert 0.3 * conversions < overflows == conversions - len(counters) < 0.6 * conversions
    assert next(frame for frame in frames if isinstance(frame, Status)).overflows > 0
    assert len(link.transport.wire) < 5000 * conversions / 250
    assert ble_signals.peak_backlog_bytes(link.transport.wire) < 256


def test_a_lost_packet_is_an_exact_gap_and_a_lost_link_comes_back():
    namesake = Bystander("Mindlark", "AA:01")
    namesake.in_range = False
    with on_the_air(QUIET, namesake) as module, open_source("ble:") as source:
        chunks = eeg_chunks(source, 40)
        module.packets_to_lose = 1
        while not source.lost:
            chunks += eeg_chunks(source, 1)
        chunks += eeg_chunks(source, 40)
        for chunk in chunks:
            expected = QUIET[chunk.first_index : chunk.first_index + len(chunk.samples)]
            np.testing.assert_array_equal(np.rint(chunk.samples / STEP_UV), expected)
        missing = chunks[-1].first_index - sum(len(chunk.samples) for chunk in chunks[:-1])
        assert 0 < source.lost == missing <= 40

        module.in_range, namesake.in_range = False, True
        module.hang_up()
        wait_until(lambda: not source.connected)
        time.sleep(0.5)
        module.in_range = True
        wait_until(lambda: source.connected)
        while source.lost == missing:
            eeg_chunks(source, 1)
        notes = " ".join(source.take_notes())
    assert "Bluetooth link to ble:Mindlark was lost" in notes
    assert "The board is back" in notes
    assert "not a recorder" not in notes


@pytest.mark.parametrize("factory_baud", [9600, 115200])
def test_a_new_module_is_set_up_once_while_usb_streams(factory_baud):
    with (
        VirtualRecorder(playing(QUIET), held=True) as board,
        Hm11(board, "HMSoft", factory_baud) as module,
        air(module),
    ):
        with open_source(f"serial:{board.port}") as source:
            wait_until(lambda: module.uart.baudrate == BLE_BAUD)
            assert source.lost == 0 < len(eeg_chunks(source, 250))
        shortest_ms, longest_ms = (
            INTERVALS_MS[int(module.settings[key])] for key in ("COMI", "COMA")
        )
        # Apple's Accessory Design Guidelines, Connection Parameters.
        assert shortest_ms % 15 == 0
        assert longest_ms == shortest_ms == 15 or longest_ms >= shortest_ms + 15
        module.wait(0.4)  # for the firmware to follow it to the new baud rate
        with open_source("ble:Mindlark") as source:
            assert eeg_chunks(source, 1)[0].first_index == 0
            module.in_range = False
            module.hang_up()
            module.wait(0.05)
            with RecorderLink(SerialTransport(board.port)) as usb:
                usb.hello()
                usb.start()  # refused, had the lost host kept the recorder
        module.commands.clear()
        board.reset()
        wait_until(lambda: module.commands)
        module.wait(0.7)
        assert module.commands == ["AT+BAUD?"]


def test_a_model_is_deployed_and_decodes_beside_a_whole_stream(cli, data_dir):
    counts = ble_signals.cyton_counts(data_dir)[1000:3500]
    with on_the_air(counts) as module:
        assert cli("deploy", "prior", "--source", "ble:", "--json").json["decoding"]
        with open_source("ble:") as source:
            chunks = eeg_chunks(source, 800)
            assert source.decision.counter > 0
        assert source.lost == source.overflows == 0
    received = np.rint(np.concatenate([chunk.samples for chunk in chunks]) / STEP_UV)
    (first,) = np.flatnonzero((counts == received[0]).all(axis=1))  # it decoded before it streamed
    played = counts.take(range(first, first + len(received)), axis=0, mode="wrap")
    np.testing.assert_array_equal(received, played)
    assert ble_signals.peak_bytes_per_s(module.passed) < 5000
