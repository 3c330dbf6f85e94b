import numpy as np

from mindlark.decoding.imagery.priors import load_prior
from mindlark.decoding.model import Model
from mindlark.dsp import spd
from mindlark.training.api import train
from mindlark.training.imagery.patterns import spatial_patterns
from mindlark.training.imagery.tangent_fit import BANDS_HZ
from mindlark.virtual.person.recordings import simulate_imagery


def test_a_pattern_shows_the_source_and_not_the_filter_that_isolates_it():
    # Only the first electrode hears the rhythm. Its filter needs the second, to cancel noise.
    mixing = np.array([[1.0, 2.0], [0.0, 2.0]])
    covariance = mixing @ mixing.T
    whitened = spd.power(covariance, 0.5) @ np.linalg.inv(mixing)[0]
    weights = np.zeros((len(BANDS_HZ), 2, 2))
    weights[1] = np.outer(whitened, whitened) - 1e-3 * np.eye(2)
    arrays = {"weights": weights, "reference": np.array([covariance] * len(BANDS_HZ))}
    model = Model("imagery", "riemann", "tangent", ("a", "b"), ("C3", "C4"), 250, 3, {}, arrays)
    pattern = spatial_patterns(model)[0]
    assert (pattern.fades_in, pattern.band_hz) == ("a", BANDS_HZ[1])
    np.testing.assert_allclose(list(pattern.values.values()), [1, 0], atol=1e-9)


def test_each_hand_quiets_the_opposite_side_of_the_head():
    patterns = spatial_patterns(train(simulate_imagery(30), prior="none"))
    rightward = {item.fades_in: item.values["C4"] - item.values["C3"] for item in patterns}
    assert rightward["left"] > 0 > rightward["right"]


def test_a_prior_has_met_no_head():
    assert spatial_patterns(load_prior()) == []
