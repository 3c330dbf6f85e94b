"""Building the simulated board with the system's C compiler and simavr."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from mindlark.core import MindlarkError
from mindlark.core.cache import cached_build
from mindlark.firmware.recorder_image import recorder_firmware_dir

_INSTALL = "On Debian and Ubuntu: `sudo apt install gcc libsimavr-dev libelf-dev`."
_FLAGS = (
    *("-std=gnu11", "-O2", "-Wall", "-Wextra"),
    *("-isystem", "/usr/local/include/simavr", "-isystem", "/usr/include/simavr"),
    *("-lsimavr", "-lelf", "-lm"),
)
_BOOTLOADER = Path(
    "/usr/share/arduino/hardware/arduino/avr/bootloaders/stk500v2/stk500boot_v2_mega2560.hex"
)


def build_simulator() -> Path:
    """The program, built on first use and then found in the cache."""
    if not sys.platform.startswith("linux"):
        raise MindlarkError(
            "The virtual recorder runs on Linux only.",
            "Use WSL or a container, or `--source sim`, which needs no board.",
        )
    files = sorted((recorder_firmware_dir() / "simavr").glob("*.[ch]"))

    def build(folder: Path) -> None:
        if shutil.which("cc") is None:
            raise MindlarkError("The virtual recorder needs a C compiler.", _INSTALL)
        sources = [path for path in files if path.suffix == ".c"]
        command: list[str | Path] = ["cc", *sources, *_FLAGS, "-o", folder / "virtual-recorder"]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode != 0:
            first_lines = "\n".join(done.stderr.splitlines()[:6])
            raise MindlarkError(
                f"The virtual recorder could not be built:\n{first_lines}\n",
                f"It needs simavr. {_INSTALL}",
            )

    recipe = (os.uname().machine, *_FLAGS)
    return cached_build("simulator", files, recipe, build) / "virtual-recorder"


def stock_bootloader() -> Path:
    """The bootloader that an Arduino Mega is sold with."""
    if not _BOOTLOADER.is_file():
        raise MindlarkError(
            f"The Arduino Mega's bootloader is not at {_BOOTLOADER}.",
            "On Debian and Ubuntu: `sudo apt install arduino-core-avr`.",
        )
    return _BOOTLOADER
