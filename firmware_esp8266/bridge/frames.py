"""Picks the STATUS and DECISION frames out of the recorder's bytes (docs/reference/protocol.md)."""

from micropython import const

# A type is never zero, so COBS leaves it as the second byte.
_SAMPLE = const(1)
_WANTED = const((2, 5))  # STATUS and DECISION
_SAMPLE_BYTES = const(36)
_LONGEST_BYTES = const(129)

# The top 28 bits of what CRC-32 makes of each nibble. The bottom 4 are the nibble times 4.
# fmt: off
_CRC_TOPS = const((
    0x0000000, 0x1DB7106, 0x3B6E20C, 0x26D930A, 0x76DC419, 0x6B6B51F, 0x4DB2615, 0x5005713,
    0xEDB8832, 0xF00F934, 0xD6D6A3E, 0xCB61B38, 0x9B64C2B, 0x86D3D2D, 0xA00AE27, 0xBDBDF21,
))
# fmt: on


class Frames:
    def __init__(self) -> None:
        self._begun = b""

    def feed(self, data: bytearray, start: int, end: int) -> tuple:
        """The intact frames that data[start:end] completes. `data` must go on after `end`."""
        found, begun, self._begun = (), self._begun, b""
        last = end - _SAMPLE_BYTES + 1
        while start < end and (stop := data.find(b"\0", start, end)) >= 0:
            if (begun or data[start + 1] in _WANTED) and stop - start <= _LONGEST_BYTES:
                found += _decoded(begun + data[start:stop])
            begun = b""
            # Stride over a run of samples, unless it fails to end at a zero.
            start = after = stop + 1
            while after < last and data[after + 1] == _SAMPLE:
                after += _SAMPLE_BYTES
            if not data[after - 1]:
                start = after
        # Other frames are not carried over: their rest then fails as any damaged frame does.
        if (begun or end - start == 1 or data[start + 1] in _WANTED) and (
            len(begun) + end - start <= _LONGEST_BYTES
        ):
            self._begun = begun + data[start:end]
        return found


def _decoded(encoded: bytes) -> tuple:
    """The frame alone, as type, body and CRC, or nothing if it is damaged or unwanted."""
    if len(encoded) < 6 or encoded[1] not in _WANTED:
        return ()
    frame, at = bytearray(encoded), encoded[0]
    while at < len(frame):
        frame[at] = 0
        at += encoded[at]
    if at > len(frame):
        return ()
    # The board has no crc32, and its small integers have 31 bits, so the CRC is in two parts.
    frame, top, bottom = frame[1:], 0xFFFFFFF, 0xF
    for byte in frame:
        for shift in (0, 4):
            nibble = (bottom ^ byte >> shift) & 15
            bottom = (top ^ nibble << 2) & 15
            top = top >> 4 ^ _CRC_TOPS[nibble]
    # What any message followed by its CRC leaves.
    return (frame,) if top == 0xDEBB20E and bottom == 3 else ()
