"""Building the recorder's firmware with the system's avr-gcc."""

import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mindlark.core import MindlarkError
from mindlark.core.cache import cached_build
from mindlark.core.systems import for_system
from mindlark.firmware.files import firmware_root

TARGET_FLAGS = ("-mmcu=atmega2560", "-DF_CPU=16000000UL", "-flto", "-Wl,--gc-sections")
# The same as build_flags in platformio.ini.
BUILD_FLAGS = ("-std=gnu11", "-O3", "-Wall", "-Wextra", "-Werror")


@dataclass(frozen=True)
class RecorderImage:
    """A built firmware. `ram_bytes` counts its static variables, without the stack."""

    elf: Path
    hex: Path
    flash_bytes: int
    ram_bytes: int


def avr_tools_advice() -> str:
    command = for_system(
        linux="`sudo apt install gcc-avr avr-libc avrdude` on Debian and Ubuntu",
        macos="`brew install osx-cross/avr/avr-gcc avrdude`",
        windows="`winget install ZakKemble.avr-gcc`, then open a new terminal",
    )
    return f"Install avr-gcc and avrdude with {command}."


def recorder_firmware_dir() -> Path:
    """The folder that holds the firmware's src/ and include/."""
    return firmware_root() / "firmware_recorder_atmega"


def decoder_files() -> list[Path]:
    """The portable decoder's C files and headers."""
    return sorted(recorder_firmware_dir().glob("decoder/*.[ch]"))


def build_recorder_image(
    extra_sources: Sequence[Path] = (), defines: Sequence[str] = (), *, strict: bool = True
) -> RecorderImage:
    """Build the firmware, with any further C files, or find it in the cache.

    A warning fails a `strict` build. A user's newer compiler may well know more warnings.
    """
    firmware = recorder_firmware_dir()
    files = [*sorted(firmware.glob("src/**/*.[ch]")), *sorted(firmware.glob("include/*.h"))]
    files += [*decoder_files(), *extra_sources]
    flags = (*TARGET_FLAGS, *BUILD_FLAGS, *(f"-D{name}" for name in defines))

    def build(folder: Path) -> None:
        elf = folder / "recorder.elf"
        sources = [path for path in files if path.suffix == ".c"]
        includes = (f"-I{firmware / name}" for name in ("include", "decoder"))
        leniency = [] if strict else ["-Wno-error"]
        _run("avr-gcc", *flags, *leniency, *includes, *sources, "-lm", "-o", elf)
        _run("avr-objcopy", "-O", "ihex", "-R", ".eeprom", elf, elf.with_suffix(".hex"))

    folder = cached_build("recorder", files, (_run("avr-gcc", "--version"), *flags), build)
    elf = folder / "recorder.elf"
    return RecorderImage(elf, elf.with_suffix(".hex"), *_sizes(elf))


def avr_program_sizes(folder: Path) -> tuple[int, int]:
    """Link the folder's C files there; return the bytes of flash, and of static RAM."""
    elf = folder / "program.elf"
    sources = sorted(folder.glob("*.c"))
    _run("avr-gcc", "-mmcu=atmega2560", "-std=c99", "-O2", *sources, "-lm", "-o", elf)
    return _sizes(elf)


def _sizes(elf: Path) -> tuple[int, int]:
    text, data, bss = map(int, _run("avr-size", elf).splitlines()[1].split()[:3])
    return text + data, data + bss


def _run(tool: str, *arguments: str | Path) -> str:
    if shutil.which(tool) is None:
        raise MindlarkError(f"Building the recorder's firmware needs {tool}.", avr_tools_advice())
    done = subprocess.run([tool, *arguments], capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        raise MindlarkError(
            f"{tool} could not build the recorder's firmware:\n{done.stderr.strip()}\n",
            "Correct the source if you changed it, or check that avr-libc is installed.",
        )
    return done.stdout
