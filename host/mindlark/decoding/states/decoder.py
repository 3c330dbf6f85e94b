"""The decoder of `--task states`: every sensor's features, then one classifier."""

from collections.abc import Callable, Sequence

import numpy as np

from mindlark.core import Floats, StreamInfo
from mindlark.decoding.decision import SlidingDecoder
from mindlark.decoding.model import Model, damaged_model
from mindlark.decoding.model_file import MAX_RATE_HZ
from mindlark.decoding.states.features import FEATURES, SensorPart, feature_count
from mindlark.decoding.states.front_end import StatesFrontEnd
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
