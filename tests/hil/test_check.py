import numpy as np
import pytest

from mindlark import Recording, Stream, check_signal, open_source, simulate_imagery
from mindlark.virtual.recorder.launcher import VirtualRecorder


def test_impedance_matches_known_loads_and_the_settings_come_back():
    loads_ohm = [5e3, 10e3, 20e3, 51e3, 100e3, 200e3, 500e3, 1e6]
    with (
        VirtualRecorder(speed=None, impedances_ohm=loads_ohm) as board,
        open_source(f"serial:{board.port}") as source,
    ):
        before = source.settings
        result = check_signal(source, 2)
        assert source.settings == before
        after = check_signal(source, 2, impedance=False)
    assert list(result.impedances_ohm.values()) == pytest.approx(loads_ohm, rel=0.03)
    assert "impedance" in list(result.channels.values())[-1].advice
    assert {quality.verdict for quality in after.channels.values()} == {"good"}


def test_bad_electrodes_are_named_through_the_firmware(cli):
    eeg = simulate_imagery(4).eeg
    samples = eeg.samples.copy()
    samples[:, 0] = 300_000
    samples[:, 1] = 0
    samples[:, 2] += 900 * np.sin(2 * np.pi * 50 * np.arange(len(eeg)) / 250)
    samples[:, 3] += np.random.default_rng(0).normal(0, 200, len(eeg))
    with VirtualRecorder(Recording((Stream(eeg.info, samples),)), speed=None) as board:
        channels = cli("check", "--source", f"serial:{board.port}", "--json").json["channels"]
    found = list(channels.values())
    assert [each["verdict"] for each in found] == ["railed", "flat", "mains", "noisy"] + [
        "good"
    ] * 4
    assert all(each["advice"] for each in found[:4])
    assert found[0]["impedance_ohm"] is None


def test_a_file_and_the_simulated_person(cli, data_dir):
    path = data_dir / "formats" / "xdf_labrecorder_openbci.xdf"
    assert cli("check", "--source", path, "--json").json["channels"]["Ch16"]["verdict"] == "flat"
    assert "8 of 8 channels good" in cli("check", "--source", "sim").stdout
    assert "--duration" in cli("check", "--source", "sim", "--duration", "0").error
