"""The native protocol's conversation with a recorder, over any transport."""

import math
import struct
import threading
import time
from collections import deque
from contextlib import suppress

from mindlark.core import Closing, MindlarkError
from mindlark.core.errors import AbsentError
from mindlark.sources.transport import LinkLostError, Transport, quote_heard, turns_within
from mindlark.wire.cyton import BANNER_START, END_OF_REPLY
from mindlark.wire.native import (
    POWER_ON_BAUD,
    PROTOCOL_VERSION,
    Command,
    FrameReader,
    Hello,
    Reply,
    Result,
    StreamFrame,
    pack_command,
    unpack_hello,
)
from mindlark.wire.settings import BAUD_FOR_RATE_HZ, Settings

_REPLY_WAIT_S = 0.25
_ATTEMPTS = 12
_BOOTLOADER_S = 2.0
_SILENCES_S = (0.0, 8.0)  # the second outlasts a bootloader that would not leave when told
# A starting board turns up at the power-on rate, so the search is never away from it for long.
_SEARCHED_BAUDS = (*BAUD_FOR_RATE_HZ.values(), *BAUD_FOR_RATE_HZ.values(), POWER_ON_BAUD)
_POWER_UP_S = 6.0  # from the banner's first line to its end takes 3.8 s, or 4.3 s with no ADC
_HEARD_BYTES = 512
# STK500v2's "leave programming mode" (Atmel AVR068). The zeros end any message that the
# bootloader thinks has begun.
_LEAVE_BOOTLOADER = bytes.fromhex("00 00 00 00 1b 01 00 01 0e 11 04")
_UPDATE = "Update its firmware with `mindlark flash recorder`."
_CHECK_WIRING = "Check the ADS1299's supply, clock and SPI wiring, then reset the board."
_REFUSALS: dict[int, tuple[str, str]] = {
    Result.UNKNOWN_COMMAND: ("its firmware does not know that command", _UPDATE),
    Result.BAD_ARGUMENT: ("a value is out of range", "docs/reference/protocol.md has the ranges."),
    Result.WRONG_STATE: ("it is not in the state for that", "Start or stop the stream first."),
    Result.NO_ADC: ("it finds no ADC (ADS1299)", _CHECK_WIRING),
    Result.LINK_TOO_SLOW: ("the link cannot carry this rate", "Choose a lower --rate."),
    Result.CURRENT_REFUSED: ("microamp currents are not safe on a person", "Use 6 or 24 nA."),
    Result.READ_BACK_FAILED: ("the ADS1299's registers did not read back", _CHECK_WIRING),
    Result.WRITING: ("it is writing its EEPROM", "Try again in a moment."),
    Result.MODEL_DAMAGED: (
        "the model did not read back from its EEPROM, so the one before stays",
        "Deploy again, from one computer at a time. If this repeats, the EEPROM is worn.",
    ),
    Result.MODEL_REFUSED: ("its firmware cannot run this model, so the one before stays", _UPDATE),
    Result.BUSY: (
        "it is streaming over another link",
        "Stop that stream. If its computer is gone, wait a few seconds and try again.",
    ),
}
# Until it is understood, a HELLO's bytes are read as Cyton commands, which are all printable. On
# a NodeMCU they reach MicroPython, whose program Ctrl-C would stop.
_MEANINGFUL_BYTES = {*range(0x20, 0x7F), 0x03}
_HELLO_SEQUENCE = next(
    sequence
    for sequence in range(256)
    if _MEANINGFUL_BYTES.isdisjoint(pack_command(Command.HELLO, sequence))
)


class RefusedError(MindlarkError):
    """The board understood a command and said no. `result` is the protocol's code."""

    def __init__(self, name: str, command: int, result: int) -> None:
        reason, remedy = _REFUSALS.get(result, (f"result {result}", _UPDATE))
        super().__init__(f"The recorder on {name} refused {_spell(command)}: {reason}.", remedy)
        self.result = result


class _BusyError(RefusedError, AbsentError):
    """The other link's stream may stop, or its lease run out."""


class RecorderLink(Closing):
    """Call `hello` first. One thread may `read` while others send commands.

    Setting `cancelled` makes every wait for the board end at once.
    """

    def __init__(self, transport: Transport, cancelled: threading.Event | None = None) -> None:
        self.transport = transport
        self.reader = FrameReader()
        self._cancelled = cancelled or threading.Event()
        self._frames: deque[StreamFrame] = deque()
        self._replies: deque[Reply] = deque()
        self._heard = b""
        self._sequence = 0
        self._answered = False
        self._reading = threading.Lock()
        self._commanding = threading.Lock()

    def hello(self) -> Hello:
        """Find the board, whatever it is doing and at whichever baud rate."""
        if self.transport.resets_on_open and not self._answered:
            self.await_banner(_BOOTLOADER_S)
        hello = self.ping() or self.search()
        if hello.protocol != PROTOCOL_VERSION:
            raise MindlarkError(
                f"The recorder on {self.transport.name} speaks protocol {hello.protocol}, "
                f"and this Mindlark speaks {PROTOCOL_VERSION}.",
                _UPDATE,
            )
        return hello

    def search(self) -> Hello:
        """Look for a board that has not answered, and that may be starting or at another rate."""
        said = b""
        for silence_s in _SILENCES_S:
            if self.transport.baud is None:  # a radio meets no bootloader, and carries no banner
                hello = self.ping(math.ceil(silence_s / _REPLY_WAIT_S))
                said = self._heard or said
            else:
                self._try_baud(POWER_ON_BAUD)
                self.leave_bootloader()
                self.await_banner(silence_s)
                said = self._heard or said
                hello = self._ping_each_baud()
            if hello:
                return hello
        name = self.transport.name
        raise LinkLostError(
            f"No recorder answers on {name}. {quote_heard(said)}",
            "Check that it is switched on and has its firmware (`mindlark flash recorder`). "
            + (
                f"For an OpenBCI Cyton, use --source cyton:{name}."
                if self.transport.baud
                else "Check the radio's TX, RX and ground wires to the ATmega, too."
            ),
        )

    @property
    def is_starting(self) -> bool:
        """Whether the board has begun its banner, and waits for its ADC before it goes on."""
        _, begun, rest = self._heard.rpartition(BANNER_START)
        return bool(begun) and not rest.strip()

    def await_banner(self, silence_s: float) -> None:
        """Stay silent until the banner ends, or so much arrives that this is no bootloader.

        A banner that has begun within `silence_s` is given the time to end.
        """
        self._await_banner_end(silence_s)
        if self.is_starting:
            self._await_banner_end(_POWER_UP_S)

    def leave_bootloader(self) -> None:
        """Any other bytes keep a Mega in its bootloader, which then waits 7 s for more."""
        if self.transport.baud == POWER_ON_BAUD:
            self.transport.write(_LEAVE_BOOTLOADER)

    def ping(self, attempts: int = 2) -> Hello | None:
        """HELLO at the present baud rate; None if there is no answer."""
        reply = self._exchange(Command.HELLO, b"", attempts)
        self._answered |= reply is not None
        return None if reply is None else unpack_hello(reply.data)

    def get_settings(self) -> Settings:
        return Settings.unpack(self.command(Command.GET_SETTINGS))

    def configure(self, settings: Settings) -> Settings:
        """Raise the baud rate if the sample rate needs it. Returns what the chip read back."""
        baud, needed = self.transport.baud, BAUD_FOR_RATE_HZ.get(settings.rate_hz, 0)
        if baud is not None and baud < needed:
            self.set_baud(needed)
        return Settings.unpack(self.command(Command.SET_SETTINGS, settings.pack()))

    def set_baud(self, baud: int) -> None:
        for _ in range(3):
            # A lost reply does not mean that the board stayed behind, so look for it either way.
            reply = self._exchange(Command.SET_BAUD, struct.pack("<I", baud), attempts=2)
            if reply is not None and reply.result != Result.DONE:
                raise RefusedError(self.transport.name, Command.SET_BAUD, reply.result)
            self.transport.set_baud(baud)
            if self.ping(attempts=4):
                return
            self.search()
        raise MindlarkError(
            f"The port {self.transport.name} does not work at {baud} baud.",
            "Choose a lower --rate.",
        )

    def start(self, lease_s: int = 0) -> None:
        """With a lease, another link may take over once `renew` has not been called for so long."""
        self._frames.clear()
        self.command(Command.START, bytes([lease_s]))

    def renew(self) -> None:
        self.transport.write(b"\0")

    def stop(self) -> tuple[int, int]:
        """Conversions and overflows since `start`. The last samples wait in `read`."""
        return struct.unpack_from("<II", self.command(Command.STOP))

    def mark(self, code: int) -> int:
        """Have the board stamp a marker. Returns its sample counter."""
        if not 0 <= code <= 0xFFFF:
            raise MindlarkError(f"{code} is not a marker code.", "Use 0 to 65535.")
        return struct.unpack_from("<I", self.command(Command.MARK, struct.pack("<H", code)))[0]

    def read(self) -> list[StreamFrame]:
        """The frames that have arrived, after a brief wait if there are none."""
        if not self._frames:
            self._receive()
        return [self._frames.popleft() for _ in range(len(self._frames))]

    def command(self, command: int, arguments: bytes = b"") -> bytes:
        """Send until answered, and return the reply's data."""
        reply = self._exchange(command, arguments, _ATTEMPTS)
        if reply is None:
            raise LinkLostError(
                f"The recorder on {self.transport.name} did not answer {_spell(command)}.",
                "Check its cable and battery, then try again.",
            )
        if reply.result != Result.DONE:
            refusal = _BusyError if reply.result == Result.BUSY else RefusedError
            raise refusal(self.transport.name, command, reply.result)
        return reply.data

    def return_to_cyton(self) -> None:
        """Bring back a recorder that was left in the native protocol, if there is one."""
        if self._ping_each_baud():
            self._exchange(Command.BYE, b"", attempts=2)
        self._try_baud(POWER_ON_BAUD)

    def close(self) -> None:
        """Leave the board as at power-on, if it is still there, and release the transport."""
        self._cancelled = threading.Event()
        try:
            if self._answered:
                self._answered = False
                with suppress(LinkLostError):
                    self._exchange(Command.BYE, b"", attempts=2)
        finally:
            self.transport.close()

    def _await_banner_end(self, wait_s: float) -> None:
        for _ in turns_within(wait_s):
            has_said_enough = END_OF_REPLY in self._heard or len(self._heard) >= _HEARD_BYTES
            if has_said_enough and not self.is_starting:
                return
            self._receive()

    def _ping_each_baud(self) -> Hello | None:
        """Ends at the power-on rate, so a board that is ready any later is heard to say so."""
        for baud in _SEARCHED_BAUDS:
            self._heard = b""
            self._try_baud(baud)
            self.leave_bootloader()
            hello = self.ping(attempts=1)
            if hello is None and self.is_starting:
                self.await_banner(0)
                hello = self.ping()
            if hello:
                return hello
        return None

    def _try_baud(self, baud: int) -> None:
        if self.transport.baud is not None:
            self.transport.set_baud(baud)

    def _exchange(self, command: int, arguments: bytes, attempts: int) -> Reply | None:
        with self._commanding:
            self._sequence = (self._sequence + 1) % 256
            sequence = _HELLO_SEQUENCE if command == Command.HELLO else self._sequence
            self._replies.clear()
            for _ in range(attempts):
                self.transport.write(pack_command(command, sequence, arguments))
                for _ in turns_within(_REPLY_WAIT_S):
                    self._receive()
                    while self._replies:
                        reply = self._replies.popleft()
                        if (reply.sequence, reply.command) == (sequence, command):
                            self._heard = b""
                            return reply
            return None

    def _receive(self) -> None:
        if self._cancelled.is_set():
            raise LinkLostError(f"The link to {self.transport.name} is closed.", "Open it again.")
        if not self._reading.acquire(blocking=False):
            time.sleep(0.001)  # the thread that is reading sorts our frames too
            return
        try:
            data = self.transport.read()
            self._heard = (self._heard + data)[-_HEARD_BYTES:]
            for frame in self.reader.feed(data):
                if isinstance(frame, Reply):
                    self._replies.append(frame)
                else:
                    self._frames.append(frame)
        finally:
            self._reading.release()


def _spell(command: int) -> str:
    return next((known.name for known in Command if known == command), f"command {command:#04x}")
