"""What `train`, `evaluate` and `compare` ask of a task, given recordings and options."""

from abc import ABC, abstractmethod

from mindlark.core import Floats
from mindlark.decoding.front_end import hop_s
from mindlark.decoding.model import Model
from mindlark.training.folds import checked_folds
from mindlark.training.options import TrainingOptions
from mindlark.training.runs import Run
from mindlark.training.score import Score


class TrainingTask(ABC):
    @abstractmethod
    def evaluate(self) -> Score: ...

    @abstractmethod
    def fit(self) -> Model: ...

    def check_storable(self) -> None:  # noqa: B027 - most models need nothing
        """Fail before the long work, if saving its result would need a missing extra."""


class TrialTask(TrainingTask):
    """A task whose pipelines are scored on the same cued trials, and so can be compared."""

    trials_per_unit = 1  # how many neighbours a statistical test counts as one

    def __init__(self, blank: Model, runs: list[Run], notes: list[str], trial_end_s: float) -> None:
        self.blank, self.runs, self.notes = blank, runs, notes
        self.method, self.folds = checked_folds(blank.classes, runs, trial_end_s, hop_s(blank))

    @staticmethod
    @abstractmethod
    def variants(options: TrainingOptions) -> dict[str, TrainingOptions]:
        """The options of each pipeline to compare, by name."""

    @abstractmethod
    def class_scores(self) -> Floats:
        """Shaped (held-out trials, classes), with NaN where the decoder gave no answer."""
