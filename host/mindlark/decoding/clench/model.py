"""The model of a jaw clench. It needs no training: it is a level, and perhaps some channels."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mindlark.core import MindlarkError, StreamInfo
from mindlark.core.channels import MONTAGES, find_channels, has_channels, parse_channels
from mindlark.decoding.clench.bursts import OFF_INTENT
from mindlark.decoding.model import Model
from mindlark.decoding.ready_made import ModelRequest
from mindlark.decoding.switch import DEFAULT_SENSITIVITY, has_switch
from mindlark.dsp.recorder_signal import RATE_HZ
from mindlark.tasks.descriptions import CLENCH
from mindlark.wire.counts import CHANNELS

KIND = "clench"
WINDOW_S = 0.2
FULL_DB = 18.0  # the activity above rest that is an intent of 1
FULL_LIMITS_DB = (8.0, 40.0)
ON_INTENTS = (0.86, 0.79, 0.72, 0.65, 0.58)  # for each sensitivity
_SLOWEST_RATE_HZ = 124.0  # 125 Hz, from a slow clock
_KINDS = ("eeg", "emg")


def clench_model(channels: Sequence[str] | str | None = None) -> Model:
    """The muscle switch, on these channels or else on all of any source's EEG, or its EMG."""
    names = parse_channels(channels) if isinstance(channels, str) else channels
    settings = {
        "full_db": FULL_DB,
        "any_channels": not names,
        "switch_sensitivity": DEFAULT_SENSITIVITY,
        "switch_dwell_windows": 1,
        "switch_turn_windows": 0,
    }
    arrays = {"switch_thresholds": np.array([(on, OFF_INTENT) for on in ON_INTENTS])}
    used = tuple(names or MONTAGES["recommended"])
    return Model(
        CLENCH.name, "untuned", KIND, (CLENCH.name,), used, RATE_HZ, WINDOW_S, settings, arrays
    )


def ready_made(request: ModelRequest) -> tuple[Model, list[str]]:
    model = clench_model(request.channels)
    if not request.streams:
        return model, []
    return clench_model(muscle_input(model, request.streams, request.where)[1]), []


def muscle_input(
    model: Model, streams: Sequence[StreamInfo], where: str
) -> tuple[int, tuple[str, ...]]:
    """The position of the stream that it reads, and the channels."""
    offered = [at for kind in _KINDS for at, info in enumerate(streams) if info.kind == kind]
    if not offered:
        held = ", ".join(sorted({info.kind for info in streams})) or "no samples"
        raise MindlarkError(
            f"{where} holds no EEG or EMG, only {held}.", "Choose a file or source with either."
        )
    names = streams[offered[0]].channels if model.settings.get("any_channels") else model.channels
    position = next((at for at in offered if has_channels(streams[at].channels, names)), offered[0])
    find_channels(streams[position].channels, names, where)
    if (rate_hz := streams[position].rate_hz) < _SLOWEST_RATE_HZ:
        raise MindlarkError(
            f"{where} is sampled at {rate_hz:g} Hz, too slowly to show a muscle.",
            "Record raw EEG or EMG at 125 Hz or more.",
        )
    return position, names


def full_db(model: Model) -> float:
    if model.window_s != WINDOW_S:
        raise MindlarkError(
            f"A clench is always judged on {WINDOW_S:g} s.",
            "Leave --window out. For a longer clench, give its action after_s.",
        )
    return model.number("full_db", *FULL_LIMITS_DB)


def recorder_form(model: Model) -> Model:
    """The same model, at the recorder's rate whatever the source's."""
    full_db(model)
    if len(model.channels) > CHANNELS:
        raise MindlarkError(
            f"This model uses {len(model.channels)} channels, and the recorder has {CHANNELS}.",
            f"Name up to {CHANNELS} with --channels. A model file must be trained again with them.",
        )
    if not has_switch(model):
        raise MindlarkError(
            "The recorder decodes a clench only with its switch.",
            "Leave --no-switch out, also when training.",
        )
    return replace(model, settings=model.settings | {"as_recorder": True})
