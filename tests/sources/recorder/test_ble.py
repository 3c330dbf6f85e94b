"""What a user is told when `ble:` cannot connect."""

import sys

import pytest
from bleak.exc import BleakBluetoothNotAvailableError as NotAvailable
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from tests.sources.recorder.ble_stand_in import Bystander, air


@pytest.fixture
def refusal(cli, tmp_path):
    def run(*devices, source="ble:Mindlark", flags=(), failure=None):
        with air(*devices, failure=failure):
            error = cli("record", "--source", source, "-o", tmp_path / "out.xdf", *flags).error
        assert not list(tmp_path.iterdir())
        return " ".join(error.split())

    return run


def test_what_was_seen_is_listed_as_plain_text(refusal):
    error = refusal(Bystander(None, "AA:01"), Bystander("Lamp\x1b[2J", "AA:02"))
    assert "No Bluetooth device called Mindlark" in error
    assert r"Seen: 'Lamp\x1b[2J' (AA:02, -60 dBm), no name (AA:01, -60 dBm)." in error


def test_namesakes_are_not_guessed_between(refusal):
    error = refusal(Bystander("Mindlark", "AA:01"), Bystander("Mindlark", "AA:02"), source="ble:")
    assert "2 Bluetooth devices" in error
    assert "--source ble:AA:01" in error


def test_another_kind_of_device_is_named_and_let_go(refusal):
    lamp = Bystander("Lamp", "AA:02")
    assert "ble:aa:02 is not a recorder" in refusal(lamp, source="ble:aa:02")
    assert lamp.host is None


@pytest.mark.parametrize(
    ("failure", "remedy"),
    [
        (NotAvailable("No Bluetooth adapters found.", Reason.NO_BLUETOOTH), "Plug in a Bluetooth"),
        (NotAvailable("No powered adapters.", Reason.POWERED_OFF), "Switch Bluetooth on"),
        (FileNotFoundError(2, "No such file or directory"), "BlueZ running"),
    ],
)
def test_a_missing_adapter_has_a_remedy(refusal, failure, remedy):
    assert remedy in refusal(failure=failure)


def test_a_higher_rate_is_refused(refusal):
    assert "250 Hz only" in refusal(flags=("--rate", 500))


def test_without_bleak_the_extra_is_named(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "bleak", None)
    assert "[ble]" in cli("record", "--source", "ble:Mindlark", "-o", tmp_path / "out.xdf").error
