import numpy as np
import pytest

import mindlark
from mindlark.core.chunks import Chunk
from mindlark.sources.replay import ReplaySource
from tests.decoding.examples import session


@pytest.mark.parametrize("speed", [None, 1e6])
def test_every_sample_and_marker_arrives_once_and_in_order(speed):
    recording = session(0)
    events = list(ReplaySource(recording, speed))
    samples = np.concatenate([event.samples for event in events if isinstance(event, Chunk)])
    np.testing.assert_array_equal(samples, recording.eeg.samples)
    assert tuple(event for event in events if not isinstance(event, Chunk)) == recording.markers
    assert (np.diff([event.time_s for event in events]) >= 0).all()


def test_channels_pick_among_a_files_own_in_python_and_on_the_command_line(tmp_path, cli):
    path, copy, whole = tmp_path / "run.xdf", tmp_path / "copy.xdf", session(0).eeg
    mindlark.write_xdf(session(0), path)
    with mindlark.open_source(path, channels=["c4", "C3"], speed=None) as source:
        samples = np.concatenate([one.samples for one in source if isinstance(one, Chunk)])
    assert source.streams[0].channels == ("C4", "C3")
    columns = [whole.info.channels.index(name) for name in ("C4", "C3")]
    np.testing.assert_allclose(samples, whole.samples[:, columns], rtol=1e-6)
    recording = ("record", "--source", path, "--speed", "max", "-o", copy, "--channels", "O1")
    assert "--channel-names" in cli(*recording).stderr
    assert cli(*recording, "--channel-names", "Pz=O1").exit_code == 0
    assert mindlark.read_recording(copy).eeg.info.channels == ("O1",)
