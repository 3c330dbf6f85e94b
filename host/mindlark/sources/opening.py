"""From the text of --source to an open source."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from mindlark.core import MindlarkError
from mindlark.decoding.model import Model
from mindlark.formats.options import read_options
from mindlark.formats.registry import open_recording
from mindlark.sources.base import Source
from mindlark.sources.cyton.source import CytonSource
from mindlark.sources.headsets.brainflow import BrainFlowSource
from mindlark.sources.headsets.lsl import LslSource
from mindlark.sources.headsets.muse import open_muse
from mindlark.sources.recorder.ble.source import BleSource
from mindlark.sources.recorder.finding import find_board
from mindlark.sources.recorder.source import RecorderSource, recorder_settings
from mindlark.sources.recorder.wifi.source import WifiSource, wifi_connector
from mindlark.sources.replay import ReplaySource, with_channels
from mindlark.sources.serial_port import serial_connector
from mindlark.sources.traced import traced_recording
from mindlark.sources.wiring import input_names, model_wiring, wiring_note
from mindlark.traces.file import is_trace
from mindlark.wire.counts import CHANNELS
from mindlark.wire.cyton import PACKET_RATE_HZ
from mindlark.wire.settings import checked_rate_hz

_SERIAL_BOARDS: dict[str, type[RecorderSource | CytonSource]] = {
    "serial": RecorderSource,
    "cyton": CytonSource,
}
_BOARDS = (*_SERIAL_BOARDS, "wifi", "ble")
_HEADSETS = ("lsl", "muse", "brainflow")


def open_source(
    source: str | Path | None = None,
    *,
    speed: float | None = 1.0,
    channels: Sequence[str] | None = None,
    rate_hz: float | None = None,
    gain: int | None = None,
    model: Model | None = None,
    channel_names: str | Sequence[str] | None = None,
    board: str | None = None,
    markers: str | Path | None = None,
) -> Source:
    """Open a file, a trace, `sim`, `serial:PORT`, `wifi:HOST`, `ble:NAME`, `cyton:PORT`,
    `lsl:NAME`, `muse` or `brainflow:BOARD`. None finds a plugged-in board.

    `speed` paces a file or the simulated person; None is as fast as possible. `channels` says
    where the electrodes are, for a source that does not know. `rate_hz` and `gain` set a board.
    Of a file, or a headset that labels its electrodes, `channels` picks some. Without `channels`,
    the electrodes are taken to be those of `model`, whose task the simulated person also does. A
    file takes `rate_hz`, `channel_names`, `board` and `markers` as `read_recording` does.
    """
    if source is None:
        _refuse_what_no_board_takes(channels, rate_hz, gain)
        source = find_board()
    scheme, port = _live_scheme(source)
    if scheme and (channel_names, board, markers) != (None, None, None):
        raise MindlarkError(
            f"--channel-names, --markers and --brainflow-board are for files, not {source}.",
            "Name a live source's electrodes with --channels.",
        )
    wiring = model_wiring(model) if model and model.channels and channels is None else None
    if scheme in _HEADSETS:
        if rate_hz is not None or gain is not None:
            raise MindlarkError(f"{source} has its own settings.", "Leave out --rate and --gain.")
        if scheme == "muse":
            return open_muse(port, channels=channels)
        headset = LslSource if scheme == "lsl" else BrainFlowSource
        return headset(port, channels=channels, wiring=wiring)
    if scheme in _BOARDS:
        opened = _open_board(scheme, port, wiring or channels, rate_hz, gain)
        if wiring:
            opened.notes = (*opened.notes, wiring_note(wiring))
        return opened
    if gain is not None:
        raise MindlarkError(f"{source} has no gain to set.", "Leave out --gain: it is for boards.")
    if scheme == "sim":
        # Imported here, since SciPy would add a second to the start of every other source.
        from mindlark.sources.simulated import open_simulated

        rate_hz = 250 if rate_hz is None else checked_rate_hz(rate_hz)
        return open_simulated(model, channels, float(rate_hz), speed)
    _refuse_if_no_file_was_meant(source)
    file = traced_recording(source) if is_trace(source) else source
    options = read_options(rate_hz, channel_names, board, markers)
    recording = open_recording(file, options)
    return ReplaySource(with_channels(recording, channels) if channels else recording, speed)


def is_live(source: str | Path | None) -> bool:
    return source is None or bool(_live_scheme(source)[0])


def _refuse_what_no_board_takes(
    channels: Sequence[str] | None, rate_hz: float | None, gain: int | None
) -> None:
    """So that a mistake is not left waiting for a board. A Daisy has 16 inputs, at half rate."""
    input_names(channels, 2 * CHANNELS)
    recorder_settings(CHANNELS, None if rate_hz == PACKET_RATE_HZ / 2 else rate_hz, gain)


def _open_board(
    scheme: str, port: str, channels: Sequence[str] | None, rate_hz: float | None, gain: int | None
) -> Source:
    name = f"{scheme}:{port}"
    if scheme == "ble":
        return BleSource(port, channels=channels, rate_hz=rate_hz, gain=gain)
    if scheme == "wifi":
        return WifiSource(wifi_connector(port), name, channels=channels, rate_hz=rate_hz, gain=gain)
    if not port:
        raise MindlarkError(f"{name} names no port.", "`mindlark ports` lists them.")
    return _SERIAL_BOARDS[scheme](
        serial_connector(port), name, channels=channels, rate_hz=rate_hz, gain=gain
    )


def _live_scheme(source: str | Path) -> tuple[str, str]:
    """The kind of live source and what follows its colon. Both are empty for a file."""
    if isinstance(source, str):
        scheme, colon, port = source.partition(":")
        if source == "sim" or scheme in _HEADSETS or (colon and scheme in _BOARDS):
            return scheme, port
    return "", ""


def _refuse_if_no_file_was_meant(source: str | Path) -> None:
    if os.path.isfile(source):
        return
    if Path(source).is_char_device() or re.fullmatch(r"(?i)COM\d+|/dev/(tty|cu\.).*", str(source)):
        raise MindlarkError(f"{source} is a device, not a file.", f"Use --source serial:{source}.")
    is_word_or_scheme = isinstance(source, str) and re.fullmatch(r"[A-Za-z]{2,}(:.*)?", source)
    if is_word_or_scheme and not os.path.exists(source):
        raise MindlarkError(
            f"{source} does not exist, as a file or a kind of source.",
            "Give a recording, sim, serial:PORT, wifi:HOST, ble:NAME, cyton:PORT, lsl:NAME, muse "
            "or brainflow:BOARD.",
        )
