"""Real LSL outlets, shaped like those of the headsets' own programs."""

import threading
import time
import weakref
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from mindlark.core.liblsl import load_pylsl
from mindlark.sources.headsets.lsl_discovery import StreamWatch

PATIENCE_S = 120
_OPEN = weakref.WeakValueDictionary()  # outlets, by uid
_BEGAN_S = time.monotonic()
MUSE = ["TP9", "AF7", "AF8", "TP10"]
EPOC = ["AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4"]
_EMOTIV = ["Timestamp", "Counter", "Interpolate", *EPOC, "HardwareMarker", "Markers"]
# Name, type, labels, rate and source id.
SHAPES = {
    "gui": [("obci_eeg1", "EEG", [""] * 8, 250, "openbcigui")],
    "muse": [
        ("Muse", "EEG", [*MUSE, "Right AUX"], 256, "Muse00:55"),
        ("Muse", "ACC", ["X", "Y", "Z"], 52, "Muse00:55"),
    ],
    "emotiv": [
        ("EmotivDataStream-EEG", "EEG", _EMOTIV, 128, ""),
        ("EmotivDataStream-Contact-Quality", "Contact-Quality", EPOC, 8, ""),
    ],
}


def outlet(name, type_, labels, rate_hz, source_id, format_="float32"):
    pylsl = load_pylsl()
    info = pylsl.StreamInfo(name, type_, len(labels), rate_hz, format_, source_id)
    if any(labels):
        info.set_channel_labels(labels)
    opened = pylsl.StreamOutlet(info)
    _OPEN[opened.get_info().uid()] = opened
    return opened


@contextmanager
def patient_lsl():
    """Every open outlet answers in time, however busy the machine is."""
    seen_so_far = StreamWatch.seen

    def seen(watch):
        deadline_s = time.monotonic() + PATIENCE_S
        while True:
            streams = seen_so_far(watch)
            if set(_OPEN) <= {stream.uid for stream in streams}:
                return streams
            assert time.monotonic() < deadline_s, "an outlet never answered"
            time.sleep(0.02)

    with (
        patch.object(StreamWatch, "seen", seen),
        patch("mindlark.sources.headsets.lsl_inlet._ANSWER_S", PATIENCE_S),
        patch("mindlark.sources.headsets.lsl.WAIT_S", PATIENCE_S),
    ):
        yield


@contextmanager
def sending(headset, tells_time=False):
    """Noise in real time, or each sample's time. muselsl gives Unix time, at a fitted rate."""
    shapes, ending = SHAPES[headset], threading.Event()
    outlets = [outlet(*shape) for shape in shapes]
    clock, speed = (time.time, 1.0002) if headset == "muse" else (load_pylsl().local_clock, 1)

    def send():
        random, start_s, sent = np.random.default_rng(0), clock(), [0] * len(shapes)
        while not ending.wait(0.04):
            for at, (_, _, labels, rate_hz, _) in enumerate(shapes):
                numbers = np.arange(sent[at], int((clock() - start_s) * rate_hz * speed))
                stamps = start_s + numbers / rate_hz / speed
                rows = random.normal(0, 10, (len(numbers), len(labels)))
                if tells_time:
                    rows[:] = stamps[:, None] - _BEGAN_S
                if labels is _EMOTIV:
                    rows += 4200
                    rows[:, -2], rows[:, -1] = 0, 7 * (numbers % 128 == 0)
                if len(numbers):
                    outlets[at].push_chunk(rows.tolist(), stamps.tolist())
                sent[at] += len(numbers)

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        ending.set()
        thread.join()
        outlets.clear()
