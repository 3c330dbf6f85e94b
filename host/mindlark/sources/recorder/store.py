"""The model slots in a recorder's EEPROM, reached through a link (docs/reference/protocol.md)."""

import struct
import time
import zlib
from typing import NamedTuple

from mindlark.core import MindlarkError
from mindlark.core.clock import host_time_s
from mindlark.sources.recorder.link import RecorderLink, RefusedError
from mindlark.wire.native import Command, Result

MAX_BYTES = 2040

_INFO = struct.Struct("<4BHHI")
_RUNNING = ("none", "stored", "built-in")
_STORED = ("none", "valid", "damaged", "newer")
_WRITE_BYTES = 32
_READ_BYTES = 15
_POLL_S = 0.01
_LONGEST_WRITE_S = 10.0


class StoreInfo(NamedTuple):
    """`length` and `crc` are of the stored bytes, whose first `params_bytes` the decoder reads."""

    decoder_version: int
    running: str
    decoding: bool
    stored: str
    params_bytes: int
    length: int
    crc: int


def store_info(link: RecorderLink) -> StoreInfo:
    """What the board last read from its EEPROM, once any write has ended."""
    data = _when_written(link, Command.MODEL_INFO)
    version, running, decoding, stored, *rest = _INFO.unpack_from(data)
    return StoreInfo(version, _RUNNING[running], bool(decoding), _STORED[stored], *rest)


def write_store(link: RecorderLink, content: bytes) -> StoreInfo:
    """Replace the stored bytes all at once, and verify them."""
    for offset in range(0, len(content), _WRITE_BYTES):
        chunk = content[offset : offset + _WRITE_BYTES]
        _when_written(link, Command.MODEL_WRITE, struct.pack("<H", offset) + chunk)
    crc = zlib.crc32(content)
    _when_written(link, Command.MODEL_COMMIT, struct.pack("<HI", len(content), crc))
    info = store_info(link)
    if (info.running, info.length, info.crc) != ("stored", len(content), crc):
        raise RefusedError(link.transport.name, Command.MODEL_COMMIT, Result.MODEL_DAMAGED)
    return info


def read_store(link: RecorderLink, start: int, end: int) -> bytes:
    spans = ((at, min(_READ_BYTES, end - at)) for at in range(start, end, _READ_BYTES))
    return b"".join(
        _when_written(link, Command.MODEL_READ, struct.pack("<HB", *span)) for span in spans
    )


def clear_store(link: RecorderLink) -> StoreInfo:
    _when_written(link, Command.MODEL_REMOVE)
    info = store_info(link)
    if info.stored != "none":
        raise MindlarkError(
            f"The recorder on {link.transport.name} still holds a model.",
            "Try again. If this repeats, the EEPROM is worn.",
        )
    return info


def _when_written(link: RecorderLink, command: Command, arguments: bytes = b"") -> bytes:
    deadline_s = host_time_s() + _LONGEST_WRITE_S
    while True:
        try:
            return link.command(command, arguments)
        except RefusedError as error:
            if error.result != Result.WRITING or host_time_s() > deadline_s:
                raise
        time.sleep(_POLL_S)
