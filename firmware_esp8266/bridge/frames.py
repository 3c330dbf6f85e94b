"""Picks the STATUS and DECISION frames out of the recorder's bytes (docs/reference/protocol.md)."""


class Frames:
    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list:
        """The intact frames that `data` completes, each as type, body and CRC."""
        data, found, start = self._unfinished + data, [], 0
        while (end := data.find(b"\0", start)) >= 0:
            # A type is never zero, so COBS leaves it second. Samples cost only this look.
            if end - start > 5 and data[start + 1] in (2, 5):
                frame = _decoded(data[start:end])
                if frame and _is_intact(frame):
                    found.append(frame)
            start = end + 1
        self._unfinished = data[start : start + 130]  # enough to be too long for a frame
        return found


def _decoded(encoded: bytes) -> "bytes | None":
    frame, at = bytearray(encoded), encoded[0]
    while at < len(frame):
        frame[at] = 0
        at += encoded[at]
    return frame[1:] if at == len(frame) else None


def _is_intact(frame: bytes) -> bool:
    """CRC-32 in two halves, since the board's small integers have 31 bits."""
    high = low = 0xFFFF
    for byte in frame:
        low ^= byte
        for _ in range(8):
            odd = low & 1
            low = (low >> 1 | (high & 1) << 15) ^ odd * 0x8320
            high = high >> 1 ^ odd * 0xEDB8
    return high == 0xDEBB and low == 0x20E3  # what any message followed by its CRC leaves
