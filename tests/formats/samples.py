"""Made-up recordings, and following a message's advice."""

import re
import shlex

import edfio
import numpy as np


def eeg_uv(n_rows=1000, n_channels=8, seed=0):
    return np.random.default_rng(seed).normal(0, 9, (n_rows, n_channels)).round(2)


def pulses(n_rows=1000, rate_hz=250, width=1):
    """The code 1 at 1 s and 2 at 3 s."""
    codes = np.zeros(n_rows)
    codes[rate_hz : rate_hz + width], codes[3 * rate_hz : 3 * rate_hz + width] = 1, 2
    return codes


PULSES = [(1.0, "1"), (3.0, "2")]


def marks(recording):
    return [(round(marker.time_s, 4), marker.label) for marker in recording.markers]


def kinds(recording):
    return {info.kind: info.channels for info in recording.infos}


def save_edf(path, channels, rate_hz=250, unit="uV", annotations=()):
    signals = [
        edfio.EdfSignal(np.asarray(values, float), rate_hz, label=name, physical_dimension=unit)
        for name, values in channels.items()
    ]
    notes = [edfio.EdfAnnotation(time_s, None, text) for time_s, text in annotations]
    edfio.Edf(signals, annotations=notes or None).write(path)
    return path


def advised_names(message):
    """The value of the last filled-in --channel-names, as a shell would pass it on."""
    return shlex.split(re.findall(r'--channel-names "[^"]*"', str(message))[-1])[1]
