"""Small simulated recordings and models, made once and shared by several test folders."""

from dataclasses import replace
from functools import cache

import edfio
import numpy as np

from mindlark.core.recording import Stream
from mindlark.live.loop import decode
from mindlark.training.api import train
from mindlark.training.imagery.task import DEFAULT_WINDOW_S
from mindlark.virtual.person.recordings import simulate_imagery

RATE_HZ = 160
PIPELINES = ("riemann", "csp")


@cache
def session(number):
    return simulate_imagery(10, rate_hz=RATE_HZ, session=number)


def trained(pipeline="riemann", window_s=DEFAULT_WINDOW_S):
    return _trained(pipeline, window_s)  # one entry in the cache, however the call is spelt


@cache
def _trained(pipeline, window_s):
    return train([session(0), session(1)], pipeline=pipeline, window_s=window_s)


def with_samples(recording, samples, **info):
    return replace(recording, streams=(Stream(replace(recording.eeg.info, **info), samples),))


def first_seconds(recording, seconds):
    return with_samples(recording, recording.eeg.samples[: seconds * RATE_HZ].copy())


def second_class(model, recording):
    return np.array([item.probabilities[model.classes[1]] for item in decode(model, recording)])


def write_edf(recording, path):
    """Without the electrode offsets, which 16 bits cannot hold."""
    info, samples = recording.eeg.info, recording.eeg.samples
    signals = [
        edfio.EdfSignal(
            column, info.rate_hz, label=name, physical_dimension="uV", physical_range=(-3000, 3000)
        )
        for name, column in zip(info.channels, (samples - samples.mean(axis=0)).T, strict=True)
    ]
    cues = [edfio.EdfAnnotation(cue.time_s, None, cue.label) for cue in recording.markers]
    edfio.Edf(signals, annotations=cues).write(path)
    return path
