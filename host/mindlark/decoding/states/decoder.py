"""The decoder of `--task states`: every sensor's features, then one classifier."""

from collections.abc import Callable, Sequence

import numpy as np

from mindlark.core import Floats, StreamInfo
from mindlark.decoding.decision import SlidingDecoder
from mindlark.decoding.level import LevelWatch, Meter, log_ratio
from mindlark.decoding.model import Model, damaged_model
from mindlark.decoding.model_file import MAX_RATE_HZ
from mindlark.decoding.states.features import FEATURES, SensorPart, feature_count, noise_features
from mindlark.decoding.states.front_end import StatesFrontEnd, StatesWindow
from mindlark.decoding.stored_classifier import stored_classifier


def model_parts(model: Model) -> list[SensorPart]:
    try:
        parts = [
            SensorPart(
                str(part["sensor"]),
                str(part["features"]),
                tuple(map(str, part["channels"])),
                float(part["rate_hz"]),
                tuple(tuple(map(float, codes)) for codes in part["codes"]),
            )
            for part in model.settings["parts"]
        ]
    except (KeyError, TypeError, ValueError):
        parts = []
    if not parts or not all(map(_is_sound, parts)):
        raise damaged_model("The model file", "its list of sensors is missing or wrong")
    return parts


def _is_sound(part: SensorPart) -> bool:
    return (
        part.features in FEATURES
        and len(part.channels) > 0
        and (50 if part.is_voltage else 0) < part.rate_hz <= MAX_RATE_HZ
        and len(part.codes) == (len(part.channels) if part.features == "shares" else 0)
    )


def _level_meter(model: Model, parts: Sequence[SensorPart]) -> Meter | None:
    """By the first sensor that is a voltage. The classifier holds each feature's mean and scale."""
    at = next((at for at, part in enumerate(parts) if part.is_voltage), None)
    if at is None or "classifier_mean" not in model.arrays:
        return None
    first = sum(feature_count(part, model.window_s) for part in parts[:at])
    quiet, loud = (noise_features(parts[at], model.window_s, gain) for gain in (1, np.e))
    rows, slopes = slice(first, first + len(quiet)), loud - quiet
    mean, scale = model.arrays["classifier_mean"][rows], model.arrays["classifier_scale"][rows]
    if parts[at].features == "waveforms":
        return lambda seen: log_ratio(seen.features()[at].std(), scale)
    is_log = slopes > 0.5  # of an amplitude or a power: the others do not depend on the level

    def meter(seen: StatesWindow) -> Floats:
        offsets = (seen.features()[at] - mean)[is_log]
        # A muscle's rest and effort are far apart, and both are of the training.
        return offsets / slopes[is_log] * (np.median(np.abs(offsets) / scale[is_log]) > 2)

    return meter


class StatesDecoder(SlidingDecoder):
    def __init__(
        self,
        model: Model,
        streams: Sequence[StreamInfo],
        where: str,
        classifier: Callable[[Floats], Floats] | None = None,
    ) -> None:
        parts = model_parts(model)
        windows = StatesFrontEnd(parts, model.window_s, streams, where).push
        n_features = sum(feature_count(part, model.window_s) for part in parts)
        classify = classifier or stored_classifier(model, n_features).probabilities
        super().__init__(model.classes, windows, lambda seen: classify(np.hstack(seen.features())))
        self.level = LevelWatch(_level_meter(model, parts))
