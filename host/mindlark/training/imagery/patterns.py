"""Where on the head the rhythms that a model listens to come from.

A filter's weights also cancel noise, so a large weight does not mean that the rhythm is there.
Its pattern, the covariance times the filter, is what each electrode picks up of that rhythm
(Haufe et al., 2014).
"""

from dataclasses import dataclass

import numpy as np

from mindlark.decoding.model import Model
from mindlark.dsp import spd
from mindlark.training.imagery.tangent_fit import BANDS_HZ


@dataclass(frozen=True)
class Pattern:
    """A rhythm whose fading speaks for the class `fades_in`. The largest of `values` is 1."""

    fades_in: str
    band_hz: tuple[float, float]
    values: dict[str, float]


def spatial_patterns(model: Model) -> list[Pattern]:
    """For each class, the rhythm with the most weight. Only a trained riemann model has them.

    The eigenvectors of a band's weights are spatial filters of the whitened signal, and each
    eigenvalue weighs that filter's log-power towards the second class.
    """
    if model.kind != "tangent" or "reference" not in model.arrays:
        return []
    shape = (len(BANDS_HZ), len(model.channels), len(model.channels))
    weights, vectors = np.linalg.eigh(model.array("weights", *shape))
    columns = spd.power(model.array("reference", *shape), 0.5) @ vectors
    patterns = []
    for name, towards_other in zip(model.classes, (weights, -weights), strict=True):
        band, column = np.unravel_index(towards_other.argmax(), weights.shape)
        if towards_other[band, column] > 0:
            values = columns[band, :, column]
            values = values / values[np.abs(values).argmax()]
            by_channel = dict(zip(model.channels, values.tolist(), strict=True))
            patterns.append(Pattern(name, BANDS_HZ[band], by_channel))
    return patterns
