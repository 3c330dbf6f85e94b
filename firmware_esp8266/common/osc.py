"""OSC 1.0 packets. Every length is checked, and anything malformed raises ValueError."""

import struct

_BUNDLE = b"#bundle\0"
_BUNDLE_HEADER_BYTES = 16  # the marker and a time tag
_MAX_ARGUMENTS = 64  # bounds what one message can take from the heap
_NUMBERS = {"i": (">i", 4), "f": (">f", 4), "h": (">q", 8), "d": (">d", 8)}
_OPAQUE_BYTES = {"c": 4, "r": 4, "m": 4, "t": 8}
_CONSTANTS = {"T": True, "F": False, "N": None, "I": None}


def messages(packet: bytes) -> object:
    """Yield (address, arguments) in order. Text stays bytes; time tags are ignored."""
    ends = [len(packet)]  # of each open bundle: the board's stack is too small to recurse
    at, end = 0, len(packet)
    while True:
        if (end - at) % 4:
            raise ValueError("size is not a multiple of 4")
        if packet.startswith(_BUNDLE, at):
            at = _advance(at, _BUNDLE_HEADER_BYTES, end)
            ends.append(end)
        else:
            yield _message(packet, at, end)
            at = end
        while at == ends[-1]:
            ends.pop()
            if not ends:
                return
        at, end = _sized(packet, at, ends[-1])


def encode(address: bytes, *arguments: object) -> bytes:
    """One message, from integers, floats and bytes (sent as strings)."""
    tags, body = b",", b""
    for argument in arguments:
        if isinstance(argument, bytes):
            tags += b"s"
            body += _terminated(argument)
        elif isinstance(argument, float):
            tags += b"f"
            body += struct.pack(">f", argument)
        else:
            tags += b"i"
            body += struct.pack(">i", argument)
    return _terminated(address) + _terminated(tags) + body


def _message(packet: bytes, at: int, end: int) -> tuple:
    address, at = _string(packet, at, end)
    if not address.startswith(b"/"):
        raise ValueError("no address")
    tags = b","  # old senders leave the tags out when there is no argument
    if at < end:
        tags, at = _string(packet, at, end)
    if not tags.startswith(b",") or len(tags) > _MAX_ARGUMENTS + 1:
        raise ValueError("bad type tags")
    arguments = []
    for index in range(1, len(tags)):
        tag = tags[index : index + 1].decode()  # chr() would keep every junk tag in the heap
        if tag not in "[]":  # arrays are flattened
            value, at = _argument(tag, packet, at, end)
            arguments.append(value)
    if at != end:
        raise ValueError("bytes left over")
    return address, arguments


def _argument(tag: str, packet: bytes, at: int, end: int) -> tuple:
    if tag in _NUMBERS:
        layout, size = _NUMBERS[tag]
        after = _advance(at, size, end)
        return struct.unpack_from(layout, packet, at)[0], after
    if tag in "sS":
        return _string(packet, at, end)
    if tag == "b":
        start, stop = _sized(packet, at, end)
        return packet[start:stop], _advance(stop, -stop % 4, end)
    if tag in _OPAQUE_BYTES:
        after = _advance(at, _OPAQUE_BYTES[tag], end)
        return packet[at:after], after
    if tag in _CONSTANTS:
        return _CONSTANTS[tag], at
    raise ValueError("unknown type tag")


def _string(packet: bytes, at: int, end: int) -> tuple:
    stop = packet.find(b"\0", at, end)
    if stop < 0:
        raise ValueError("unterminated string")
    return packet[at:stop], _advance(stop, 4 - stop % 4, end)


def _sized(packet: bytes, at: int, end: int) -> tuple:
    """Start and stop of a field that follows its 32-bit size."""
    start = _advance(at, 4, end)
    if packet[at] or packet[at + 1]:  # longer than any datagram, and than a small integer
        raise ValueError("bad size")
    return start, _advance(start, packet[at + 2] << 8 | packet[at + 3], end)


def _advance(at: int, size: int, end: int) -> int:
    if at + size > end:
        raise ValueError("truncated")
    return at + size


def _terminated(text: bytes) -> bytes:
    return text + bytes(4 - len(text) % 4)
