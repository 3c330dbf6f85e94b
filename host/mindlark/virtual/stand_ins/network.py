"""The board's `network` module on a PC: a Wi-Fi link whose address is loopback.

Every program asks `isconnected()` constantly, so that is where the launcher's one-letter commands
are read from standard input, and where its end is noticed.
"""

# mypy: disable-error-code="attr-defined"
import gc
import select
import sys

STA_IF, AP_IF = 0, 1

_in_range = True
_joined = False
_commands = None
if sys.implementation.name == "micropython":  # under CPython a thread reads them
    _commands = select.poll()
    _commands.register(sys.stdin, select.POLLIN)


def obey(command: str) -> None:
    global _in_range, _joined
    if command == "":  # the launcher is gone
        sys.exit()
    elif command == "d":
        _in_range = _joined = False
    elif command == "u":
        _in_range = True
    elif command == "h":
        gc.collect()
        print("@heap", gc.mem_free())


class WLAN:
    PM_NONE = 0

    def __init__(self, interface: int) -> None:
        self._interface = interface
        self._active = False

    def active(self, active: bool) -> None:
        self._active = active
        print("@active", self._interface, active)

    def config(self, *, pm: int) -> None:
        print("@power_saving", pm)

    def connect(self, name: str, password: str) -> None:
        global _joined
        if not self._active:
            raise OSError("STA must be active")
        _joined = True

    def isconnected(self) -> bool:
        if _commands is not None:
            for _ in _commands.ipoll(0):
                obey("".join(map(chr, sys.stdin.buffer.read(1))))  # a port may get any byte
        return _joined and _in_range

    def status(self) -> int:
        return 5 if _joined and _in_range else 3  # STAT_GOT_IP, STAT_NO_AP_FOUND

    def ifconfig(self) -> tuple[str, str, str, str]:
        return "127.0.0.1", "255.0.0.0", "127.0.0.1", "127.0.0.1"
