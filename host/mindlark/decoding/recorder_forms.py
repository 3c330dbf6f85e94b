"""The form in which the recorder runs a model of any task."""

from mindlark.decoding.imagery import recorder_form as imagery
from mindlark.decoding.model import Model
from mindlark.decoding.ssvep import model as ssvep


def board_model(model: Model) -> Model:
    """What runs on the recorder. Its `score` is its own held-out one, or None if it has none."""
    return ssvep.recorder_form(model) if model.kind == ssvep.KIND else imagery.board_model(model)
