"""A recording described as plain data, ready for JSON."""

from collections import Counter
from typing import Any

import numpy as np

from mindlark.core import Recording, Stream

_SCAN_ROWS = 8192


def describe_recording(recording: Recording) -> dict[str, Any]:
    """A stream's `samples` counts the samples that are present, and `lost` the others."""
    return {
        "name": recording.name,
        "duration_s": recording.duration_s,
        "start_utc": recording.start_utc.isoformat() if recording.start_utc else None,
        "streams": [_describe_stream(stream) for stream in recording.streams],
        "markers": dict(sorted(Counter(marker.label for marker in recording.markers).items())),
        "task": recording.task,
        "events": dict(recording.events),
        "notes": list(recording.notes),
    }


def _describe_stream(stream: Stream) -> dict[str, Any]:
    lost = sum(
        int(np.isnan(stream.read(start, start + _SCAN_ROWS)).all(axis=1).sum())
        for start in range(0, len(stream), _SCAN_ROWS)
    )
    return {
        "name": stream.info.name,
        "kind": stream.info.kind,
        "rate_hz": stream.info.rate_hz,
        "channels": list(stream.info.channels),
        "samples": len(stream) - lost,
        "lost": lost,
    }
