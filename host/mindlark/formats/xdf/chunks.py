"""The binary layer of XDF 1.0: chunks, and the samples inside them."""

import os
import struct
from collections.abc import Iterator
from enum import IntEnum
from typing import BinaryIO

import numpy as np

from mindlark.core import Floats, Ints
from mindlark.formats.edf.header import decode_text
from mindlark.formats.errors import DamagedFileError

MAGIC = b"XDF:"
BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
STAMPED = 8  # a sample starts with the size of its time stamp: 8 or 0
_SEARCH_BYTES = 1 << 20


class Tag(IntEnum):
    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    STREAM_FOOTER = 6


def pack_count(count: int) -> bytes:
    width = 1 if count < 1 << 8 else 4 if count < 1 << 32 else 8
    return bytes([width]) + count.to_bytes(width, "little")


def pack_chunk(tag: Tag, content: bytes, stream_id: int | None = None) -> bytes:
    head = struct.pack("<H", tag) if stream_id is None else struct.pack("<HI", tag, stream_id)
    return pack_count(len(head) + len(content)) + head + content


def read_chunks(file: BinaryIO, notes: list[str]) -> Iterator[tuple[int, int, bytes, bool]]:
    """Each chunk's tag, its content's offset, its content, and whether it is whole."""
    size, at = os.fstat(file.fileno()).st_size, len(MAGIC)
    while at < size:
        file.seek(at)
        head = file.read(11).ljust(11, b"\0")
        is_framed = head[0] in (1, 4, 8)
        width = head[0] if is_framed else 0
        length = int.from_bytes(head[1 : 1 + width], "little")
        tag, start = head[1 + width] | head[2 + width] << 8, at + width + 3
        end = start + length - 2
        if is_framed and length >= 2 and end <= size:
            file.seek(start)
            yield tag, start, file.read(end - start), True
            at = end
        elif (resumed := _after_boundary(file, at)) is not None:
            notes.append("A damaged part of the file was skipped.")
            at = resumed
        else:
            notes.append("The file is cut off or damaged; it was read up to that point.")
            if is_framed and start < size < end and tag == Tag.SAMPLES:
                file.seek(start)
                yield tag, start, file.read(size - start), False
            return


def _after_boundary(file: BinaryIO, at: int) -> int | None:
    while True:
        file.seek(at)
        block = file.read(_SEARCH_BYTES + len(BOUNDARY))
        if (found := block.find(BOUNDARY)) >= 0:
            return at + found + len(BOUNDARY)
        if len(block) <= _SEARCH_BYTES:
            return None
        at += _SEARCH_BYTES


def _count(content: bytes, at: int) -> tuple[int, int]:
    """A count and the position after it. EOFError if the content ends first."""
    if at >= len(content) or (end := at + 1 + content[at]) > len(content):
        raise EOFError
    if content[at] not in (1, 4, 8):
        raise DamagedFileError("a count is malformed")
    return int.from_bytes(content[at + 1 : end], "little"), end


def numeric_samples(content: bytes, row_bytes: int) -> tuple[Ints, Floats, Ints]:
    """For a chunk's whole samples: which have stamps, those stamps, and where values start."""
    try:
        count, at = _count(content, 4)
    except EOFError:
        count, at = 0, len(content)
    stride = 9 + row_bytes
    whole = min(count, (len(content) - at) // stride)
    if whole and content[at::stride].count(STAMPED) == whole == count:
        stamps_s = np.ndarray(whole, "<f8", content, at + 1, (stride,)).copy()
        return np.arange(whole), stamps_s, np.arange(at + 9, at + 9 + whole * stride, stride)
    rows, stamps, starts = [], [], []
    for row in range(count):
        if at >= len(content):
            break
        if content[at] not in (0, STAMPED):
            raise DamagedFileError("a time stamp is malformed")
        start = at + 1 + content[at]
        if start + row_bytes > len(content):
            break
        if content[at]:
            rows.append(row)
            stamps.append(struct.unpack_from("<d", content, at + 1)[0])
        starts.append(start)
        at = start + row_bytes
    return np.array(rows, np.int64), np.array(stamps, np.float64), np.array(starts, np.int64)


def numeric_values(content: bytes, dtype: str, n_channels: int) -> Floats:
    row_bytes = np.dtype(dtype).itemsize * n_channels
    starts = numeric_samples(content, row_bytes)[2]
    raw = np.frombuffer(content, np.uint8)[starts[:, None] + np.arange(row_bytes)]
    return raw.view(dtype).astype(np.float64)


def text_samples(content: bytes, n_channels: int) -> Iterator[tuple[float | None, list[str]]]:
    """The stamp, if any, and the texts of each whole sample."""
    try:
        count, at = _count(content, 4)
        for _ in range(count):
            stamp_s = struct.unpack_from("<d", content, at + 1)[0] if content[at] else None
            at += 1 if stamp_s is None else 9
            texts = []
            for _ in range(n_channels):
                length, start = _count(content, at)
                if (at := start + length) > len(content):
                    return
                texts.append(decode_text(content[start:at]))
            yield stamp_s, texts
    except (EOFError, IndexError, struct.error):
        return
