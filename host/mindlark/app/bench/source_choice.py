"""Opening a source for the app, and describing it to pages."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from mindlark.app.head import head_positions
from mindlark.core.recording import StreamInfo, find_eeg
from mindlark.sources.base import Source
from mindlark.sources.opening import open_source
from mindlark.sources.recorder.source import RecorderSource
from mindlark.sources.replay import ReplaySource
from mindlark.sources.simulated import SimulatedSource
from mindlark.virtual.person.subject import STREAM_NAME
from mindlark.wire.settings import checked_rate_hz

SILENCE_S = 2.0  # of the signal or the server, after which a page stops what it shows


def open_for_app(
    text: str, channels: Sequence[str] | None, rate_hz: float | None, speed: float, **file: Any
) -> Source:
    """As `open_source`, but the source must hold EEG, and the simulated person awaits our cues."""
    if text == "sim":
        rate_hz = float(checked_rate_hz(rate_hz or 250))
        person = SimulatedSource(channels, rate_hz, speed=speed, self_cued=False)
        person.wear_body_sensors()
        return person
    with ExitStack() as closing:
        source = open_source(text, speed=speed, channels=channels, rate_hz=rate_hz, **file)
        closing.enter_context(source)
        find_eeg(source.streams, source.name)
        closing.pop_all()
    return source


def share_a_device(text: str, other: str) -> bool:
    """Whether one source must be closed before the other opens. Schemes may differ on one port."""
    places = {os.path.realpath(one.partition(",")[0].rpartition(":")[2]) for one in (text, other)}
    return len(places) == 1 and text != "sim" and not os.path.isfile(text)


def is_simulated(streams: Sequence[StreamInfo]) -> bool:
    return any(info.name == STREAM_NAME for info in streams)


def describe_source(source: Source, text: str, speed: float) -> dict[str, Any]:
    info = source.streams[source.eeg_stream]
    return {
        "text": text,
        "name": source.name,
        "channels": list(info.channels),
        "rate_hz": info.rate_hz,
        "positions": head_positions(info.channels),
        "simulated": isinstance(source, SimulatedSource),
        "speed": speed if isinstance(source, SimulatedSource | ReplaySource) else 1.0,
        "recorder": isinstance(source, RecorderSource),
        "played": source.recording is not None,
        "silence_s": SILENCE_S,
    }
