"""Builds the recorder's firmware and writes it through the stock Arduino Mega bootloader."""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from mindlark.core import MindlarkError
from mindlark.core.extras import install_advice
from mindlark.embedded.flashing.tools import Progress, require_modules, run_tool, silent
from mindlark.firmware.files import firmware_root
from mindlark.firmware.recorder_image import avr_tools_advice, build_recorder_image

_SOURCES = "firmware_recorder_atmega"
_BUILT_IN = "DECODER_BUILT_IN"
_NO_BOOTLOADER = "Check that this port is the recorder's and that it is switched on, and try again."


def flash_recorder(
    port: str, tool: str = "auto", progress: Progress = silent, built_in: Sequence[Path] = ()
) -> str:
    """Write and verify with `system` or `platformio` tools. Returns which were used.

    `built_in` is the C of a model, from `built_in_sources`.
    """
    has_system_tools = shutil.which("avr-gcc") and shutil.which("avrdude")
    if tool == "platformio" or (
        tool == "auto" and not has_system_tools and find_spec("platformio")
    ):
        _with_platformio(port, progress, built_in)
        return "platformio"
    if not has_system_tools:
        raise MindlarkError(
            "The tools that build and write the firmware are missing.",
            f"{avr_tools_advice()} Or use PlatformIO. {install_advice('flash')}",
        )
    progress("Building the firmware")
    image = build_recorder_image(built_in, [_BUILT_IN] if built_in else [], strict=False)
    progress(f"Writing and verifying {image.flash_bytes:,} bytes")
    # -D: this bootloader cannot erase the chip, and erases each page as it writes.
    board = ["-p", "m2560", "-c", "wiring", "-P", port, "-b", "115200", "-D", "-q"]
    run_tool("avrdude", ["avrdude", *board, "-U", f"flash:w:{image.hex}:i"], _NO_BOOTLOADER, 240)
    return "system"


def _with_platformio(port: str, progress: Progress, built_in: Sequence[Path]) -> None:
    require_modules("platformio")
    progress("Building with PlatformIO, which downloads a compiler on first use")
    # PlatformIO writes into its project, and an installed package may be read-only.
    with tempfile.TemporaryDirectory(prefix="mindlark-flash-") as project:
        shutil.copy(firmware_root() / "platformio.ini", project)
        shutil.copytree(firmware_root() / _SOURCES, Path(project, _SOURCES))
        _adapt_project(Path(project), built_in)
        build = [sys.executable, "-P", "-m", "platformio", "run", "-d", project]
        remedy = f"The board was not touched. {avr_tools_advice()} Then add --tool system."
        run_tool("Building with PlatformIO", build, remedy, 900)
        progress("Writing and verifying")
        upload = [*build, "-t", "upload", f"--upload-port={port}"]
        run_tool("Writing with PlatformIO", upload, _NO_BOOTLOADER, 900)


def _adapt_project(project: Path, built_in: Sequence[Path]) -> None:
    """Add the model, if any. A warning from PlatformIO's choice of compiler is no failure."""
    for path in built_in:
        shutil.copy(path, project / _SOURCES / "decoder")
    settings = project / "platformio.ini"
    text = settings.read_text().replace(" -Werror", "")
    if built_in:
        flags = "build_flags ="
        text = text.replace(flags, f"{flags} -D{_BUILT_IN}")
    settings.write_text(text)
