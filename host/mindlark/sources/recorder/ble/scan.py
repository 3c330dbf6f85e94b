"""Finding a recorder among the Bluetooth devices nearby."""

import asyncio
from typing import TYPE_CHECKING, NamedTuple

from mindlark.core import MindlarkError
from mindlark.core.systems import for_system
from mindlark.sources.transport import LinkLostError

if TYPE_CHECKING:
    from bleak.backends.device import BLEDevice

SCAN_S = 8.0
NAMESAKE_WAIT_S = 1.0
_LOOK_EVERY_S = 0.05
_MOST_LISTED = 10


class _Seen(NamedTuple):
    name: str
    device: "BLEDevice"
    rssi_dbm: int

    def __str__(self) -> str:
        # A name is whatever a stranger's device says, so repr keeps control codes off the screen.
        name = repr(self.name) if self.name else "no name"
        return f"{name} ({self.device.address}, {self.rssi_dbm} dBm)"


async def find_device(wanted: str) -> "BLEDevice":
    """The one device with this name or address, in either case."""
    from bleak.exc import BleakError

    try:
        seen = await _scan(wanted)
    except (BleakError, OSError) as error:
        reason = getattr(getattr(error, "reason", None), "name", "")
        detail = str(error.args[0] if reason else error).rstrip(".")
        failure = MindlarkError if reason.startswith("DENIED") else LinkLostError
        raise failure(
            f"Bluetooth is not available on this computer: {detail}.",
            _adapter_remedy(reason),
        ) from error
    matches = _matching(seen, wanted)
    if len(matches) > 1:
        raise MindlarkError(
            f"{len(matches)} Bluetooth devices are called {wanted}: {_listed(matches)}.",
            f"Choose by address, as in --source ble:{matches[0].device.address}.",
        )
    if not matches:
        raise LinkLostError(
            f"No Bluetooth device called {wanted} was found.",
            "Check that the recorder is on and near, and that nothing else is connected to it. "
            f"Seen: {_listed(seen) or 'nothing'}.",
        )
    return matches[0].device


def _adapter_remedy(reason: str) -> str:
    """`reason` is bleak's name for it."""
    if reason == "POWERED_OFF":
        return "Switch Bluetooth on, " + for_system(
            linux="with `bluetoothctl power on`.",
            macos="in System Settings.",
            windows="in Settings, under Bluetooth & devices.",
        )
    if reason.startswith("DENIED"):
        return for_system(
            linux="Ask for the right to use Bluetooth: usually the group bluetooth.",
            macos="Allow your terminal in System Settings, under Privacy & Security, Bluetooth.",
            windows="Allow apps to use radios, in Settings, under Privacy & security.",
        )
    bluez = " It also needs BlueZ running (`sudo systemctl start bluetooth`)."
    return (
        "Plug in a Bluetooth 4.0 or later adapter and switch it on."
        f"{for_system(linux=bluez, macos='', windows='')} Or use USB, with --source serial:PORT."
    )


async def _scan(wanted: str) -> list[_Seen]:
    """Named devices first, and the nearest first among them."""
    from bleak import BleakScanner

    looks_left, found = round(SCAN_S / _LOOK_EVERY_S), False
    seen: list[_Seen] = []
    async with BleakScanner() as scanner:
        while looks_left > 0:
            looks_left -= 1
            await asyncio.sleep(_LOOK_EVERY_S)
            seen = [
                _Seen(advertised.local_name or device.name or "", device, advertised.rssi)
                for device, advertised in scanner.discovered_devices_and_advertisement_data.values()
            ]
            if not found and (matches := _matching(seen, wanted)):
                if matches[0].device.address.casefold() == wanted.casefold():
                    break
                looks_left, found = round(NAMESAKE_WAIT_S / _LOOK_EVERY_S), True
    return sorted(seen, key=lambda one: (not one.name, -one.rssi_dbm))


def _matching(seen: list[_Seen], wanted: str) -> list[_Seen]:
    key = wanted.casefold()
    return [one for one in seen if key in (one.name.casefold(), one.device.address.casefold())]


def _listed(seen: list[_Seen]) -> str:
    rest = f" and {len(seen) - _MOST_LISTED} more" if len(seen) > _MOST_LISTED else ""
    return ", ".join(map(str, seen[:_MOST_LISTED])) + rest
