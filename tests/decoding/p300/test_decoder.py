from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from mindlark.core.chunks import recording_events
from mindlark.core.errors import MindlarkError
from mindlark.core.recording import Marker, Stream
from mindlark.decoding.decoder import open_decoder
from mindlark.live.loop import decode
from mindlark.training.options import TrainingOptions
from mindlark.training.p300.task import P300Task
from mindlark.virtual.person.recordings import simulate_p300


@pytest.fixture(scope="module")
def model():
    return P300Task([simulate_p300()], TrainingOptions()).fit()


@pytest.fixture(scope="module")
def recording():
    return simulate_p300(2, session=1)


def evidence(model, recording):
    return [decision.evidence for decision in decode(model, recording)]


@pytest.mark.parametrize(("chunk_s", "late_s"), [(0.012, 0), (0.3, 2), (5, 2)])
def test_chunk_size_and_late_markers_change_nothing(model, recording, chunk_s, late_s):
    events = sorted(
        recording_events(recording, chunk_s),
        key=lambda event: event.time_s + late_s * isinstance(event, Marker),
    )
    decoder = open_decoder(model, recording.infos)
    decisions = [decision for event in events for decision in decoder.feed(event)]
    assert decisions == list(decode(model, recording))
    assert [item.marker_s for item in decisions] == [item.time_s for item in recording.markers]


def test_only_the_time_of_a_stimulus_is_used(model, recording):
    hidden = [replace(marker, label="flash/9 of clubs") for marker in recording.markers]
    played = replace(recording, markers=(*hidden, Marker(4.0, "pause")))
    assert evidence(model, played) == evidence(model, recording)


def test_it_abstains_on_lost_samples_and_on_a_marker_long_overdue(model, recording):
    samples = recording.eeg.samples.copy()
    start = recording.eeg.index_at(recording.markers[0].time_s)
    samples[start : start + 30] = np.nan
    decoder = open_decoder(model, recording.infos)
    damaged = replace(recording, streams=(Stream(recording.eeg.info, samples),))
    first, *_, last = [item for event in recording_events(damaged) for item in decoder.feed(event)]
    assert (first.label, first.evidence, first.reason) == (None, None, "samples lost")
    assert last.evidence is not None
    (overdue,) = decoder.feed(Marker(0.5, "target"))
    assert overdue.reason == "marker too late"


def test_another_rate_keeps_the_timing(model, recording):
    samples = signal.resample_poly(recording.eeg.samples, 16, 25, padtype="line")
    slower = replace(
        recording, streams=(Stream(replace(recording.eeg.info, rate_hz=160), samples),)
    )
    assert np.corrcoef(evidence(model, slower), evidence(model, recording))[0, 1] > 0.95


def test_a_model_with_a_part_missing_is_refused(model, recording):
    damaged = [replace(model, arrays=model.arrays | {name: np.zeros(0)}) for name in model.arrays]
    damaged += [replace(model, settings=model.settings | {name: None}) for name in model.settings]
    for item in damaged:
        with pytest.raises(MindlarkError, match="damaged"):
            open_decoder(item, recording.infos)
