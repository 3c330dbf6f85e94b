"""Installs the Wi-Fi bridge, on a bare NodeMCU or through the recorder that carries it."""

from collections.abc import Mapping
from pathlib import Path

from mindlark.embedded.flashing.esp8266 import FlashedEsp8266, flash_esp8266, write_image
from mindlark.embedded.flashing.pass_through import end_pass_through, is_recorder, pass_through
from mindlark.embedded.flashing.tools import Progress, require_modules, silent
from mindlark.wire.native import POWER_ON_BAUD


def flash_bridge(
    port: str,
    settings: Mapping[str, object],
    image: Path,
    *,
    baud: int = 460800,
    wait_s: float = 30.0,
    progress: Progress = silent,
) -> FlashedEsp8266:
    """It always erases: a running bridge has no console to copy through."""
    require_modules("esptool", "mpremote")
    if not is_recorder(port):
        return flash_esp8266(
            "bridge", port, settings, image, baud=baud, wait_s=wait_s, progress=progress
        )
    progress("Erasing the recorder's ESP8266 and writing MicroPython")
    with pass_through(port, loader=True) as esp8266:
        write_image(esp8266, image, POWER_ON_BAUD, reset=False)
    with pass_through(port, loader=False) as esp8266:
        done = flash_esp8266("bridge", esp8266, settings, None, wait_s=wait_s, progress=progress)
    end_pass_through(port)
    return done
