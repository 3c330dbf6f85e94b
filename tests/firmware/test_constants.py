"""The committed headers hold what the host's modules say. No compiler is needed."""

import re

import pytest

from mindlark.dsp import lines
from mindlark.embedded.constants import COMMAND, headers
from mindlark.firmware.recorder_image import recorder_firmware_dir

FIRMWARE = recorder_firmware_dir()
DECODER_HEADER = FIRMWARE / "decoder/decoder_constants.h"


def macros(text):
    return re.findall(r"^#define (\w+) ", text, re.MULTILINE)


@pytest.mark.parametrize("path", headers(), ids=lambda path: path.name)
def test_the_header_is_up_to_date(path):
    assert path.read_text("utf-8") == headers()[path], f"Regenerate {path.name}: {COMMAND}"


def test_a_value_changed_in_python_reaches_the_header(monkeypatch):
    monkeypatch.setattr(lines, "REST_POWER", -0.125)
    assert "#define SSVEP_REST_POWER (-0.125f)\n" in headers()[DECODER_HEADER]


def test_the_c_uses_every_constant():
    """One that it does not use has probably been copied into it as a number."""
    generated = headers()
    sources = (path for path in FIRMWARE.glob("**/*.[ch]") if path not in generated)
    code = re.sub(r"//.*", "", "\n".join(path.read_text("utf-8") for path in sources))
    assert set(macros("".join(generated.values()))) - set(re.findall(r"\w+", code)) == set()


def test_a_users_program_gets_only_macros_with_a_decoders_prefix():
    prefixes = {name.partition("_")[0] for name in macros(headers()[DECODER_HEADER])}
    assert prefixes == {"DECODER", "SSVEP", "CLENCH"}
