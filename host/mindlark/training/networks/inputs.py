"""What a network is shown: windows of a recording, through the live front end."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mindlark.core import Bools, Chunk, Floats, Ints, Recording
from mindlark.core.chunks import recording_events
from mindlark.decoding.front_end import check_window, hops_done, slowest_rate_hz
from mindlark.decoding.model import Model
from mindlark.decoding.networks.front_end import NetworkFrontEnd
from mindlark.dsp.design import fir_bandpass
from mindlark.tasks.descriptions import STATES, TASKS
from mindlark.training.channel_choice import choose_channels

Inputs = NDArray[np.float32]  # (n_windows, n_channels, n_frequencies or n_times)

_HIGHEST_HZ = 30.0
_STOP_HZ = 32.0


def network_blank(
    task: str,
    pipeline: str,
    recordings: Sequence[Recording],
    classes: Sequence[str],
    channels: Sequence[str],
    window_s: float,
) -> Model:
    """A network's model with its front end chosen and nothing fitted."""
    check_window(window_s)
    rate_hz, low_hz = slowest_rate_hz(recordings, _STOP_HZ), TASKS[task].network_low_hz
    arrays: dict[str, Any] = {
        "fir": fir_bandpass((low_hz, _HIGHEST_HZ), (low_hz - 1, _STOP_HZ), rate_hz)[None]
    }
    if pipeline == "cnn":
        arrays["frequencies_hz"] = np.arange(low_hz, _HIGHEST_HZ + 1)
    settings = {
        "top_hz": _STOP_HZ,
        "decimation": int(rate_hz / (2 * _STOP_HZ)),
        "whiten": not TASKS[task].any_sensor,  # a running mean would absorb a long block
    }
    blank = Model(task, pipeline, "network", tuple(classes), tuple(channels), rate_hz, window_s)
    return replace(blank, settings=settings, arrays=arrays)


def window_inputs(model: Model, recording: Recording, ends_s: Floats) -> tuple[Inputs, Bools]:
    """The input behind the decision in force at each time, and whether there was one."""
    front_end = NetworkFrontEnd(model, recording.infos, recording.name)
    hops = np.array([hops_done(model, end_s) for end_s in ends_s])
    inputs = np.zeros((len(hops), *front_end.input_shape), dtype=np.float32)
    clean = np.zeros(len(hops), dtype=bool)
    for event in recording_events(recording, chunk_s=10):
        for window in front_end.push(event) if isinstance(event, Chunk) else ():
            rows = hops == hops_done(model, window.end_s)
            if window.samples is not None and rows.any():
                inputs[rows], clean[rows] = front_end.network_input(window.samples), True
    return inputs, clean


def file_inputs(
    model: Model, recordings: Sequence[Recording], files: Ints, ends_s: Floats
) -> tuple[Inputs, Bools]:
    """`window_inputs` for windows of several recordings, which `files` index."""
    parts = [window_inputs(model, item, ends_s[files == n]) for n, item in enumerate(recordings)]
    order = np.argsort(np.argsort(files, kind="stable"))
    inputs, clean = (np.concatenate(part)[order] for part in zip(*parts, strict=True))
    return inputs, clean


def inputs_at(
    pipeline: str,
    recordings: Sequence[Recording],
    files: Ints,
    ends_s: Floats,
    window_s: float,
    channels: Sequence[str],
) -> Inputs:
    """Inputs for the rows of another pipeline's table. A faulty window is all zeros."""
    chosen, _ = choose_channels(recordings, channels, montages=False)
    blank = network_blank(STATES.name, pipeline, recordings, (), chosen, window_s)
    return file_inputs(blank, recordings, files, ends_s)[0]
