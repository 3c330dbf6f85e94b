"""An HM-11's serial characteristic as a transport. bleak runs in a thread of its own."""

import asyncio
import queue
import threading
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import TYPE_CHECKING

from mindlark.core import MindlarkError, on_failure
from mindlark.core.extras import import_extra
from mindlark.sources.recorder.ble.scan import find_device
from mindlark.sources.transport import LinkLostError
from mindlark.traces.tap import trace

if TYPE_CHECKING:
    from bleak import BleakClient

SERIAL_CHARACTERISTIC = "0000ffe1-0000-1000-8000-00805f9b34fb"
_PACKET_BYTES = 20
_READ_WAIT_S = 0.02
_CONNECT_WAIT_S = 15.0
_CLOSE_WAIT_S = 5.0


class BleTransport:
    """Connects to the device with this name or address. Setting `cancelled` gives that up."""

    resets_on_open = False
    baud = None

    def __init__(self, wanted: str, cancelled: threading.Event | None = None) -> None:
        import_extra("bleak", "ble", "Bluetooth")
        self.name = f"ble:{wanted}"
        trace(self.name, "open")
        self._incoming: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._outgoing: asyncio.Queue[bytes | None] = asyncio.Queue()
        self._connected: Future[str] = Future()
        self._loop = asyncio.new_event_loop()
        self._session = self._loop.create_task(self._converse(wanted))
        self._thread = threading.Thread(target=self._run, name=self.name, daemon=True)
        self._thread.start()
        with on_failure(self.close):
            while not wait([self._connected], _READ_WAIT_S).done:
                if cancelled is not None and cancelled.is_set():
                    raise self._lost()
            self.address = self._connected.result()

    def set_baud(self, baud: int) -> None:
        """A radio has none."""

    def read(self) -> bytes:
        try:
            first = self._incoming.get(timeout=_READ_WAIT_S)
        except queue.Empty:
            if self._session.done():
                raise self._lost() from None
            return b""
        data = first + b"".join(self._incoming.get() for _ in range(self._incoming.qsize()))
        trace(self.name, "read", data)
        return data

    def write(self, data: bytes) -> None:
        trace(self.name, "write", data)
        if self._session.done():
            raise self._lost()
        with suppress(RuntimeError):  # the loop has just closed, as the next read will say
            self._loop.call_soon_threadsafe(self._outgoing.put_nowait, data)

    def close(self) -> None:
        trace(self.name, "close")
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._session.cancel)
        self._thread.join(_CLOSE_WAIT_S)

    def _run(self) -> None:
        try:
            with (
                suppress(asyncio.CancelledError),
                asyncio.Runner(loop_factory=lambda: self._loop) as runner,
            ):
                runner.get_loop().run_until_complete(self._session)
        except Exception as error:  # each system's Bluetooth stack has exceptions of its own
            if not self._connected.done():
                self._connected.set_exception(self._explain(error))

    async def _converse(self, wanted: str) -> None:
        from bleak import BleakClient

        device = await find_device(wanted)
        async with BleakClient(
            device, lambda _: self._outgoing.put_nowait(None), timeout=_CONNECT_WAIT_S
        ) as client:
            await self._subscribe(client)
            self._outgoing = asyncio.Queue()  # BlueZ may have dropped a first try at connecting
            self._connected.set_result(device.address)
            while (data := await self._outgoing.get()) is not None:
                for start in range(0, len(data), _PACKET_BYTES):
                    packet = data[start : start + _PACKET_BYTES]
                    await client.write_gatt_char(SERIAL_CHARACTERISTIC, packet, response=False)

    async def _subscribe(self, client: "BleakClient") -> None:
        if client.services.get_characteristic(SERIAL_CHARACTERISTIC) is None:
            raise MindlarkError(
                f"{self.name} is not a recorder: it has no HM-11 serial characteristic (FFE1).",
                "Check the name. A recorder calls itself Mindlark.",
            )
        await client.start_notify(
            SERIAL_CHARACTERISTIC, lambda _, data: self._incoming.put(bytes(data))
        )

    def _explain(self, error: Exception) -> MindlarkError:
        if isinstance(error, MindlarkError):
            return error
        return LinkLostError(
            f"Connecting to {self.name} failed: {str(error).rstrip('.') or 'no answer'}.",
            "Move the recorder nearer, or switch it off and on.",
        )

    def _lost(self) -> LinkLostError:
        return LinkLostError(
            f"The Bluetooth link to {self.name} was lost.",
            "Move the recorder nearer, and check its battery.",
        )
