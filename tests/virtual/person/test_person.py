import numpy as np
import pytest
from scipy import signal

from mindlark.core.errors import MindlarkError
from mindlark.tasks.imagery import imagery_schedule
from mindlark.virtual.person.recordings import CueFollower, simulate_imagery
from mindlark.virtual.person.subject import SimulatedPerson


def band(samples, edges_hz, rate_hz=250):
    sos = signal.butter(4, edges_hz, "bandpass", fs=rate_hz, output="sos")
    return signal.sosfiltfilt(sos, samples, axis=0)


@pytest.mark.parametrize("chunk", [1, 7, 500])
def test_samples_are_the_same_for_any_chunking(chunk):
    whole, split = (CueFollower(SimulatedPerson(), imagery_schedule(2, 0)) for _ in range(2))
    parts = [split.read(chunk)[0] for _ in range(3500 // chunk)]
    np.testing.assert_array_equal(np.concatenate(parts), whole.read(3500)[0])


def test_sessions_have_independent_noise():
    first, second = (band(SimulatedPerson(session=n).read(15000), (8, 30))[:, 2] for n in (0, 1))
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.1


@pytest.mark.parametrize("rate_hz", [125, 250, 2000])
def test_amplitudes_are_those_of_real_eeg_at_any_rate(rate_hz):
    samples = SimulatedPerson(["C3"], rate_hz).read(60 * rate_hz)
    for edges_hz, real_uv in [((4, 8), 10.2), ((8, 13), 14.1), ((18, 26), 5.4)]:  # S007's C3
        assert band(samples, edges_hz, rate_hz).std() == pytest.approx(real_uv, rel=0.3)


def test_blinks_are_frontal_and_alpha_is_occipital():
    samples = SimulatedPerson(["Fp1", "O1", "not an electrode"]).read(15000)
    slow_uv, alpha_uv = (band(samples, edges_hz).std(axis=0) for edges_hz in [(1, 4), (8, 13)])
    assert slow_uv[0] > 1.5 * slow_uv[1]
    assert alpha_uv[1] > 1.5 * alpha_uv[0]
    assert alpha_uv[2] > 5


def test_rhythms_drop_opposite_the_hand_but_not_in_every_trial():
    recording = simulate_imagery(200, channels=["C3", "C4", "Cz"])
    eeg = recording.eeg
    rhythms = band(eeg.samples[:, :2] - eeg.samples[:, 2:], (9, 26))
    c3_over_c4 = {"left": [], "right": []}
    for cue in recording.markers:
        c3, c4 = rhythms[eeg.index_at(cue.time_s + 0.5) : eeg.index_at(cue.time_s + 3.5)].var(0)
        c3_over_c4[recording.events[cue.label]].append(c3 / c4)
    assert np.median(c3_over_c4["left"]) > 1.5 * np.median(c3_over_c4["right"])
    assert min(c3_over_c4["left"]) < max(c3_over_c4["right"])
    assert "simulated" in recording.name


@pytest.mark.parametrize("options", [{"channels": ()}, {"rate_hz": 50}, {"seed": -1}])
def test_bad_settings_are_refused(options):
    with pytest.raises(MindlarkError):
        SimulatedPerson(**options)


def test_an_unknown_movement_is_refused():
    with pytest.raises(MindlarkError, match="tongue"):
        SimulatedPerson().imagine("tongue")
