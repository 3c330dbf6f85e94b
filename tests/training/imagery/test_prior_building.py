from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from mindlark.core.cropping import crop
from mindlark.core.errors import MindlarkError
from mindlark.decoding.imagery.priors import leave_out, load_prior
from mindlark.formats import read_recording
from mindlark.training.api import evaluate
from mindlark.training.imagery.prior_building import build_prior
from mindlark.virtual.person.recordings import simulate_imagery
from tests.decoding.examples import session, with_samples


def test_leaving_a_person_out_equals_never_having_met_them():
    people = [simulate_imagery(6, rate_hz=160, seed=seed) for seed in range(3)]
    everyone, others = build_prior(people), build_prior(people[1:])
    without = leave_out(everyone, people[:1])
    np.testing.assert_array_equal(without.arrays["weights"], others.arrays["weights"])
    assert not np.allclose(everyone.arrays["weights"], others.arrays["weights"])
    assert leave_out(others, people[:1]) is others
    with pytest.raises(MindlarkError, match="2 of the people"):
        leave_out(everyone, people[:2])


@pytest.mark.parametrize("montage", ["recommended", "central", "ultracortex"])
def test_a_shipped_prior_knows_an_altered_copy_and_no_stranger(data_dir, montage):
    original = read_recording(data_dir / "imagery/S007/S007R12.edf")
    part = crop(original, 50, 90)
    band = signal.butter(2, (1, 40), "bandpass", fs=160, output="sos")
    samples = 3 * signal.resample_poly(signal.sosfilt(band, part.eeg.samples, axis=0), 25, 16)
    samples[:, original.eeg.info.channels.index("C4")] = 0
    altered = with_samples(part, samples, rate_hz=250.0)
    person = load_prior(montage, [original]).settings["left_out"]
    assert load_prior(montage, [altered]).settings["left_out"] == person

    prior = load_prior(montage)
    others = prior.arrays["run_people"] != person
    arrays = {name: prior.arrays[name][others] for name in ("run_means", "run_people")}
    unaware = replace(prior, arrays=prior.arrays | arrays)
    assert leave_out(unaware, [altered]) is unaware
    assert leave_out(prior, [session(0)]) is prior


def test_several_of_the_priors_people_train_without_it(data_dir):
    files = [data_dir / f"imagery/{person}/{person}R04.edf" for person in ("S001", "S007")]
    scores = [evaluate(files, events="T1=left,T2=right", prior=name) for name in ("auto", "none")]
    assert scores[0].auc == scores[1].auc
    notes = " ".join(scores[0].notes)
    assert "2 of the people" in notes
    assert "channels, FC3, FC4, C3, Cz, C4, CP3, CP4, Pz are used" in notes
