"""What fits in the recorder's memory."""

from mindlark.core.errors import MindlarkError
from mindlark.decoding.model import Model
from mindlark.dsp.hops import HOPS_PER_S

MAX_CHANNELS = 8
MAX_FEATURES = 24
MAX_BANDS = 4
MAX_SECTIONS = 4
MAX_WINDOW_HOPS = 60
MAX_WINDOW_VALUES = 720  # one for each feature in each hop of the window


def window_hops(model: Model) -> int:
    return round(model.window_s * HOPS_PER_S)


def feature_room(model: Model) -> int:
    """How many features fit beside the model's window."""
    return min(MAX_FEATURES, MAX_WINDOW_VALUES // window_hops(model))


def check_fits(model: Model) -> None:
    if len(model.channels) > MAX_CHANNELS:
        raise MindlarkError(
            f"This model uses {len(model.channels)} channels, and the recorder has {MAX_CHANNELS}.",
            f"Train it again with at most {MAX_CHANNELS} in --channels, or run it on the computer.",
        )
    if window_hops(model) > MAX_WINDOW_HOPS:
        longest_s = MAX_WINDOW_HOPS / HOPS_PER_S
        raise MindlarkError(
            f"This model's window is {model.window_s:g} s, and the recorder has memory for "
            f"{longest_s:g} s.",
            f"Train it again with --window {longest_s:g} or less, or run it on the computer.",
        )
