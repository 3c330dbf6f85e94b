"""Taking secrets out of a trace."""

import io
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from mindlark.traces.file import BYTE_KINDS, TraceEvent


def masked(events: Sequence[TraceEvent], secrets: Iterable[str]) -> Iterator[TraceEvent]:
    """Each byte of a secret becomes a star, even where it is split between events."""
    spellings = sorted({form for one in secrets for form in _spellings(one)}, key=len, reverse=True)

    def mask(data: bytes) -> bytes:
        for spelling in spellings:
            data = data.replace(spelling, b"*" * len(spelling))
        return data

    joined: dict[tuple[str, str], bytearray] = defaultdict(bytearray)
    for event in events:
        if event.kind in BYTE_KINDS:
            joined[event.link, event.kind] += event.value
    streams = {key: io.BytesIO(mask(bytes(data))) for key, data in joined.items()}
    for event in events:
        if event.kind in BYTE_KINDS:
            event = event._replace(value=streams[event.link, event.kind].read(len(event.value)))
        elif isinstance(event.value, str):
            event = event._replace(value=mask(event.value.encode(errors="replace")).decode())
        yield event


def _spellings(secret: str) -> set[bytes]:
    """As typed, and as a program may print it: in JSON, or as Python's text or bytes."""
    in_json = [json.dumps(secret, ensure_ascii=escaped)[1:-1] for escaped in (True, False)]
    in_python = [repr(secret)[1:-1], ascii(secret)[1:-1], repr(secret.encode())[2:-1]]
    return {spelling.encode() for spelling in (secret, *in_json, *in_python)}
