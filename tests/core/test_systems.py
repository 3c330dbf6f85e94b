"""Advice names only what the user's own system has."""

import errno
import re
import sys

import pytest

from mindlark import MindlarkError
from mindlark.core import extras, liblsl
from mindlark.core.systems import example_port, shell_command
from mindlark.firmware.recorder_image import avr_tools_advice
from mindlark.sources.recorder.ble.scan import _adapter_remedy
from mindlark.sources.serial_port import explain_open_failure

OWN_WORDS = {
    "linux": r"sudo|\bapt\b|udev|bluetoothctl|BlueZ|/dev/tty|brltty",
    "darwin": r"brew|macOS|System Settings|/dev/cu",
    "win32": r"winget|Device Manager|COM3|Visual C",
}


def all_advice(monkeypatch):
    def no_library(*_):
        raise RuntimeError("LSL binary library file was not found.")

    monkeypatch.setattr(liblsl, "import_extra", no_library)
    with pytest.raises(MindlarkError) as no_lsl:
        liblsl.load_pylsl()
    return [
        no_lsl.value.remedy,
        avr_tools_advice(),
        example_port(),
        *map(_adapter_remedy, ("POWERED_OFF", "DENIED_BY_USER", "NO_BLUETOOTH")),
        explain_open_failure("port", OSError(errno.ENOENT, "")).remedy,
        explain_open_failure("port", OSError(errno.EACCES, "")).remedy,
    ]


@pytest.mark.parametrize("system", OWN_WORDS)
def test_no_advice_is_for_another_system(monkeypatch, system):
    monkeypatch.setattr(sys, "platform", system)
    advice = " ".join(all_advice(monkeypatch))
    assert [name for name, words in OWN_WORDS.items() if re.search(words, advice)] == [system]
    assert "CP210x" in advice
    assert "CH340" in advice


def test_windows_gets_double_quotes_and_only_where_it_needs_them(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    words = ["pip", r"C:\R&D\x[app]", r"C:\Zoë\x[app]", r"C:\My EEG"]
    assert shell_command(words) == r'pip "C:\R&D\x[app]" C:\Zoë\x[app] "C:\My EEG"'
    monkeypatch.setattr(sys, "executable", r"C:\My EEG\python.exe")
    assert extras.install_advice("app").startswith(r'In PowerShell, type & first. Run: "C:\My')
