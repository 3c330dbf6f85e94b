from itertools import islice

import numpy as np
import pytest

from mindlark.core.channels import MONTAGES
from mindlark.core.errors import MindlarkError
from mindlark.tasks.p300.cards import DECK, calibration_schedule, play_flashes
from mindlark.virtual.person.recordings import FlashWatcher, simulate_p300
from mindlark.virtual.person.subject import SimulatedPerson

MUSE = ("TP9", "AF7", "AF8", "TP10")


def responses(channels, target, count=40):
    """What flashes add to the same person's EEG, (flash, sample, channel), a second each."""
    person = SimulatedPerson(channels)
    for time_s in range(count):
        person.see(target, time_s)
    added = person.read(250 * count) - SimulatedPerson(channels).read(250 * count)
    return added.reshape(count, 250, -1)


@pytest.mark.parametrize("channels", [MUSE, *MONTAGES.values()])
def test_every_flash_is_seen_and_only_a_target_has_a_p300(channels):
    target, other = responses(channels, True), responses(channels, False)
    assert abs(other.mean(axis=0)[:65]).max() > 0.3
    assert not other[:, 75:].any()
    assert not target[:, 150:].any()
    late = abs(target[:, 65:]).max(axis=2)
    peaks_s = (65 + late.argmax(axis=1)) / 250
    assert 0.3 < peaks_s.mean() < 0.4
    assert 0.01 < peaks_s.std() < 0.04
    assert late.mean(axis=0).max() > 3


def test_samples_are_the_same_however_reads_are_split():
    whole, _ = FlashWatcher(SimulatedPerson(), calibration_schedule(1, seed=0)).read(2500)
    watcher = FlashWatcher(SimulatedPerson(), calibration_schedule(1, seed=0))
    parts = [watcher.read(size)[0] for size in (1, 0, 24) * 100]
    np.testing.assert_array_equal(np.concatenate(parts), whole)


def test_a_flash_reported_late_keeps_its_time():
    prompt, late = SimulatedPerson(), SimulatedPerson()
    prompt.see(True, 1.0)
    late.read(275)
    late.see(True, 1.0)
    np.testing.assert_array_equal(late.read(225), prompt.read(500)[275:])
    with pytest.raises(MindlarkError):
        late.see(True, np.nan)


def test_in_play_the_chosen_card_shows_in_the_eeg_alone():
    flashes = list(islice(play_flashes(seed=0), 4))
    (chosen, markers), (none, same) = (
        FlashWatcher(SimulatedPerson(["Pz"]), flashes, card).read(1250) for card in (DECK[1], None)
    )
    assert markers == same
    shown_s = next(marker.time_s for marker in markers if marker.label == f"flash/{DECK[1]}")
    assert np.argmax(chosen - none) / 250 - shown_s == pytest.approx(0.34, abs=0.08)


def test_a_calibration_says_what_it_is():
    recording = simulate_p300(2, channels=MUSE, rate_hz=256)
    assert recording.task == "p300"
    assert list(recording.events.values()) == ["nontarget", "target"]
    assert len(recording.markers) == 60
    assert {marker.label for marker in recording.markers} == set(recording.events)
    assert recording.duration_s > recording.markers[-1].time_s + 1
