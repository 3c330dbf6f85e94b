"""Opening a source for the app, and describing it to pages."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from mindlark.app.head import head_positions
from mindlark.core.recording import find_eeg
from mindlark.sources.base import Source
from mindlark.sources.opening import open_source
from mindlark.sources.recorder.source import RecorderSource
from mindlark.sources.replay import ReplaySource
from mindlark.sources.simulated import SimulatedSource
from mindlark.wire.settings import checked_rate_hz


def open_for_app(
    text: str, channels: Sequence[str] | None, rate_hz: float | None, speed: float
) -> Source:
    """As `open_source`, but the source must hold EEG, and the simulated person awaits our cues."""
    if text == "sim":
        rate_hz = float(checked_rate_hz(rate_hz or 250))
        person = SimulatedSource(channels, rate_hz, speed=speed, self_cued=False)
        person.wear_body_sensors()
        return person
    with ExitStack() as closing:
        source = open_source(text, speed=speed, channels=channels, rate_hz=rate_hz)
        closing.enter_context(source)
        find_eeg(source.streams, source.name)
        closing.pop_all()
    return source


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
    }
