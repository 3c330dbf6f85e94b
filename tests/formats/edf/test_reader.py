import edfio
import mne
import numpy as np
import pytest

from mindlark.core.channels import standard_name
from mindlark.formats import read_recording


def read_with_mne(path, **options):
    return mne.io.read_raw(path, preload=True, verbose="error", **options)


@pytest.mark.parametrize(
    "pattern",
    ["imagery/**/S007*04.edf", "study/**/*.edf", "formats/edf_utf8*", "formats/bdf_stim*"],
)
def test_samples_and_markers_agree_with_mne(data_dir, pattern):
    path = min(data_dir.glob(pattern))
    recording, raw = read_recording(path), read_with_mne(path)
    names = [standard_name(name) for name in raw.ch_names]
    expected_uv = raw.get_data([names.index(name) for name in recording.eeg.info.channels]).T * 1e6
    assert recording.eeg.info.rate_hz == raw.info["sfreq"]
    np.testing.assert_allclose(recording.eeg.samples, expected_uv, atol=1e-6)
    if "Status" in names:
        events = mne.find_events(raw, shortest_event=1, verbose="error")
        times_s, labels = events[:, 0] / raw.info["sfreq"], map(str, events[:, 2])
    else:
        times_s, labels = raw.annotations.onset, raw.annotations.description
    assert [marker.label for marker in recording.markers] == list(labels)
    assert [marker.time_s for marker in recording.markers] == pytest.approx(list(times_s))


def test_signals_keep_their_own_rates(data_dir):
    path = data_dir / "formats" / "bdf_mixed_rates.bdf"
    streams = read_recording(path).streams
    assert len({stream.info.rate_hz for stream in streams}) == 5
    for stream in streams:
        raw = read_with_mne(path, include=list(stream.info.channels))
        assert stream.info.rate_hz == raw.info["sfreq"]
        np.testing.assert_allclose(stream.samples, raw.get_data().T * 1e6, atol=1e-6)


def test_an_analog_input_named_trigger_gives_no_markers(tmp_path):
    noise = np.random.default_rng(0).normal(0, 100, 1000)
    codes = np.where(np.arange(1000) == 500, 7.0, 0.0)
    signals = [
        edfio.EdfSignal(values, 100, label=label, physical_range=(-32768, 32767))
        for label, values in [("Cz", noise), ("Trigger", noise), ("Status", codes)]
    ]
    edfio.Edf(signals).write(tmp_path / "analog.edf")
    recording = read_recording(tmp_path / "analog.edf")
    assert [(marker.time_s, marker.label) for marker in recording.markers] == [(5.0, "7")]
    assert "Trigger changes with most samples" in recording.notes[0]
