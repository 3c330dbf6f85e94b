"""An HM-11 and the air around it, as a bleak backend: the real BleakClient runs on top of it."""

import asyncio
import time
from contextlib import contextmanager
from unittest.mock import patch

import serial
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError
from bleak.uuids import normalize_uuid_16

from tests.background import STEP_S, repeating

PACKET_BYTES = 20
AIR_BYTES_PER_S = 5000
BAUDS = {"0": 9600, "3": 57600, "4": 115200}
COMMAND_PAUSE_S = 0.03
BUFFER_BYTES = 320


class Bystander:
    """A device that advertises, and has no serial characteristic."""

    characteristic = 0x2A19
    in_range = True
    host = None

    def __init__(self, name, address):
        self.name, self.address = name, address

    def hang_up(self):
        self.host = None


class Hm11(Bystander):
    """Takes AT commands until a host connects; then passes 20 bytes every 4 ms.

    What overflows its buffer is lost. It runs `board`, a held recorder, in step with itself, so
    that neither is ever late for the other on a busy PC.
    """

    characteristic = 0xFFE1

    def __init__(self, board, name="Mindlark", baud=57600):
        super().__init__(name, "C8:FD:19:00:00:01")
        self.settings = {"BAUD": next(code for code in BAUDS if BAUDS[code] == baud)}
        self.commands, self.passed = [], bytearray()
        self.packets_to_lose = 0
        self.uart = serial.Serial(board.ble_port, baud, timeout=0)
        self.now_s = self._heard_s = self._free_s = 0.0  # on the board's clock
        self._board, self._buffer = board, bytearray()
        self._running = repeating(self._step)

    def __enter__(self):
        self._running.__enter__()
        return self

    def __exit__(self, *exception):
        with self.uart:
            self._running.__exit__(*exception)

    def wait(self, board_s):
        until_s = self.now_s + board_s
        while self.now_s < until_s:
            time.sleep(STEP_S)

    def hang_up(self):
        host, self.host = self.host, None
        if host:
            host.dropped()
            if self.settings.get("NOTI") == "1":
                self.uart.write(b"OK+LOST")

    def _step(self):
        time.sleep(STEP_S / 2)
        self._board.advance(STEP_S)
        self.now_s += STEP_S
        if data := self.uart.read(4096):
            self._buffer += data[: BUFFER_BYTES - len(self._buffer)]
            self._heard_s = self.now_s
        if host := self.host:
            while self._buffer and self._free_s <= self.now_s:
                self._free_s += self._notify(host) / AIR_BYTES_PER_S
        elif self._buffer and self.now_s - self._heard_s > COMMAND_PAUSE_S:
            self._obey(self._buffer.decode("latin-1"))
            self._buffer.clear()
        if not (host and self._buffer):
            self._free_s = max(self._free_s, self.now_s)  # air time cannot be saved up

    def _notify(self, host):
        packet = self._buffer[:PACKET_BYTES]
        del self._buffer[:PACKET_BYTES]
        if self.packets_to_lose and len(packet) == PACKET_BYTES:  # a shorter one may hold no EEG
            self.packets_to_lose -= 1
        else:
            self.passed += packet
            host.notify(packet)
        return len(packet)

    def _obey(self, command):
        if not command.startswith("AT+"):
            return
        self.commands.append(command)
        key, value = command[3:7], command[7:]
        if command == "AT+RESET":
            self.uart.write(b"OK+RESET")
            self.name = self.settings.get("NAME", self.name)
            self.uart.baudrate = BAUDS[self.settings["BAUD"]]
        elif value == "?":
            self.uart.write(f"OK+Get:{self.settings[key]}".encode())
        else:
            self.settings[key] = value
            self.uart.write(f"OK+Set:{value}".encode())


class Scanner(BaseBleakScanner):
    devices = ()
    failure = None

    def __init__(self, detection_callback, service_uuids, *_, **__):
        super().__init__(detection_callback, service_uuids)

    async def start(self):
        if self.failure:
            raise self.failure
        for device in self.devices:
            if device.in_range and not device.host:
                advertised = AdvertisementData(device.name, {}, {}, [], None, -60, ())
                address = device.address
                self.create_or_update_device(address, address, device.name, device, advertised)

    async def stop(self):
        self.devices = ()


class Client(BaseBleakClient):
    mtu_size = PACKET_BYTES + 3

    def __init__(self, found, **options):
        super().__init__(found, **options)
        self._device, self._callback = found.details, None

    @property
    def is_connected(self):
        return self._device.host is self

    async def connect(self, pair, **_):
        self._loop = asyncio.get_running_loop()
        service = BleakGATTService(None, 1, normalize_uuid_16(0xFFE0))
        uuid = normalize_uuid_16(self._device.characteristic)
        properties = ["notify", "write-without-response"]
        self.services = BleakGATTServiceCollection()
        self.services.add_service(service)
        self.services.add_characteristic(
            BleakGATTCharacteristic(None, 2, uuid, properties, lambda: PACKET_BYTES, service)
        )
        self._device.host = self

    async def disconnect(self):
        if self.is_connected:
            self._device.hang_up()

    async def start_notify(self, characteristic, callback, **_):
        self._callback = callback

    async def write_gatt_char(self, characteristic, data, response):
        if not self.is_connected or response or len(data) > PACKET_BYTES:
            raise BleakError("The write was refused.")
        self._device.uart.write(data)

    def notify(self, packet):
        if self._callback and self.is_connected:
            self._loop.call_soon_threadsafe(self._callback, packet)

    def dropped(self):
        self._loop.call_soon_threadsafe(self._disconnected_callback)

    async def _unsupported(self, *_, **__):
        raise BleakError("Not supported.")

    pair = unpair = stop_notify = _unsupported
    read_gatt_char = read_gatt_descriptor = write_gatt_descriptor = _unsupported


@contextmanager
def air(*devices, failure=None):
    """bleak finds these devices, and never this machine's adapter. Scans are brief."""
    with (
        patch("bleak.get_platform_scanner_backend_type", lambda: (Scanner, "stand-in")),
        patch("bleak.get_platform_client_backend_type", lambda: (Client, "stand-in")),
        patch.multiple(Scanner, devices=devices, failure=failure),
        patch.multiple("mindlark.sources.recorder.ble.scan", SCAN_S=0.1, NAMESAKE_WAIT_S=0.05),
    ):
        yield
