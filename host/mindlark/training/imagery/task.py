"""The motor-imagery task: each trial is scored by the live decoder's answer 3.5 s after its cue."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Protocol

from mindlark.core.errors import MindlarkError
from mindlark.core.recording import Recording
from mindlark.decoding.decoder import decode
from mindlark.decoding.front_end import check_rate, check_window
from mindlark.decoding.imagery.recorder_form import store_board
from mindlark.decoding.imagery.recorder_limits import check_fits
from mindlark.decoding.model import Model
from mindlark.tasks.imagery import EPOCH_S
from mindlark.training.channel_choice import choose_channels
from mindlark.training.classifiers.table import CSP_CLASSIFIERS, DEFAULT_CLASSIFIER
from mindlark.training.folds import Fold, make_folds
from mindlark.training.imagery.csp import CspPipeline
from mindlark.training.imagery.riemann import RiemannPipeline
from mindlark.training.options import TrainingOptions, choose
from mindlark.training.runs import Run, label_runs, require_trials
from mindlark.training.score import Outcome, Score, score_outcomes
from mindlark.training.trial_windows import hop_s, hops_done, trial_worth

PIPELINES = ("riemann", "csp")
DEFAULT_WINDOW_S = 3.0
MIN_TRIALS_PER_CLASS = 5
_OVERLAP_WORTH_NOTING = 0.95
ADVICE = (
    "Check the electrodes over C3 and C4, imagine the feel of the movement rather than the sight "
    "of it, keep still, and record more trials. Many people cannot drive a motor-imagery decoder."
)


class _Pipeline(Protocol):
    notes: list[str]

    def fit(self, runs: list[Run]) -> Model: ...

    def fit_board(self, model: Model, runs: list[Run]) -> Model: ...


def blank_model(
    recordings: Sequence[Recording], options: TrainingOptions
) -> tuple[Model, list[Run], list[str]]:
    """A model with everything chosen but nothing fitted; the labelled runs; notes for the user."""
    pipeline = choose(options.pipeline or PIPELINES[0], PIPELINES, "imagery pipeline")
    window_s = DEFAULT_WINDOW_S if options.window_s is None else options.window_s
    check_window(window_s)
    slowest = min(recordings, key=lambda recording: recording.eeg.info.rate_hz)
    rate_hz = slowest.eeg.info.rate_hz
    top_hz = CspPipeline.top_hz if pipeline == "csp" else RiemannPipeline.top_hz
    check_rate(rate_hz, top_hz, slowest.name)
    classes, runs = label_runs(recordings, options.events)
    if len(classes) != 2:
        raise MindlarkError(
            f"The imagery task tells two classes apart, not {len(classes)}.",
            "Name two in --events, as in T1=left,T2=right.",
        )
    channels, notes = choose_channels(recordings, options.channels, montages=True)
    labels = [trial.label for run in runs for trial in run.trials]
    require_trials(classes, labels, MIN_TRIALS_PER_CLASS, "to train and score")
    return Model("imagery", pipeline, "", classes, channels, rate_hz, window_s), runs, notes


def trial_outcomes(model: Model, run: Run, fold: str = "") -> list[Outcome]:
    """Replay `run` through a fresh decoder, and take its answer at the end of each epoch."""
    answers = {
        hops_done(model, decision.time_s): tuple(decision.probabilities.values())
        for decision in decode(model, run.recording)
        if decision.label is not None
    }
    return [
        Outcome(fold, trial.label, answers.get(hops_done(model, trial.time_s + EPOCH_S[1])))
        for trial in run.trials
    ]


def _open_pipeline(
    blank: Model, recordings: Sequence[Recording], options: TrainingOptions
) -> _Pipeline:
    classifier = choose(
        options.classifier or DEFAULT_CLASSIFIER, list(CSP_CLASSIFIERS), "classifier"
    )
    if blank.pipeline == "csp":
        if options.prior not in ("auto", "none"):
            raise MindlarkError(
                f"The csp pipeline cannot use the prior {options.prior}.",
                "Leave --prior out, or use --pipeline riemann.",
            )
        return CspPipeline(blank, classifier)
    if classifier != DEFAULT_CLASSIFIER:
        raise MindlarkError(
            f"The riemann pipeline has only the {DEFAULT_CLASSIFIER} classifier.",
            f"Add --pipeline csp to use {classifier}.",
        )
    return RiemannPipeline(blank, options.prior, recordings)


def _check_folds(blank: Model, method: str, folds: Sequence[Fold]) -> None:
    """Both sides need trials, and a trial counts only once a whole window lies behind its end."""
    for fold in folds:
        labels = [trial.label for run in fold.train for trial in run.trials]
        require_trials(blank.classes, labels, 2, f"to train on with {fold.name} held out")
    for runs in [[fold.test for fold in folds], *(fold.train for fold in folds)]:
        reached = [
            trial.label
            for run in runs
            for trial in run.trials
            if trial.time_s + EPOCH_S[1] >= blank.window_s
        ]
        if min(reached.count(0), reached.count(1)) < 2:
            shortest_s = min(fold.test.recording.duration_s for fold in folds)
            raise MindlarkError(
                f"A window of {blank.window_s:g} s is too long to score on these recordings: "
                f"the parts held out ({method}) are as short as {shortest_s:.0f} s.",
                "Give a shorter --window, or longer recordings in two or more files.",
            )


class ImageryTask:
    def __init__(self, recordings: Sequence[Recording], options: TrainingOptions) -> None:
        self._blank, self._runs, self._notes = blank_model(recordings, options)
        self._pipeline = _open_pipeline(self._blank, recordings, options)
        self._method, self._folds = make_folds(self._runs, EPOCH_S[1], hop_s(self._blank))
        _check_folds(self._blank, self._method, self._folds)
        self._fold_model = cache(lambda index: self._pipeline.fit(self._folds[index].train))

    def fit(self) -> Model:
        """The model, holding its form for the recorder and that form's score, if it has one."""
        model = self._pipeline.fit(self._runs)
        try:
            check_fits(model)
            score = self._score(self._fold_board)
            board = self._pipeline.fit_board(model, self._runs)
        except MindlarkError as error:  # the model is still good for the computer
            return replace(model, settings=model.settings | {"board": {"refusal": error.cause}})
        return store_board(model, replace(board, score=score.to_json()))

    def held_out(self) -> list[Outcome]:
        """Every trial, as answered by a model that never met it."""
        return self._outcomes(self._fold_model)

    def evaluate(self) -> Score:
        return self._score(self._fold_model)

    def _fold_board(self, index: int) -> Model:
        return self._pipeline.fit_board(self._fold_model(index), self._folds[index].train)

    def _outcomes(self, fold_model: Callable[[int], Model]) -> list[Outcome]:
        outcomes = []
        for index, fold in enumerate(self._folds):
            outcomes += trial_outcomes(fold_model(index), fold.test, fold.name)
        return outcomes

    def _score(self, fold_model: Callable[[int], Model]) -> Score:
        outcomes = self._outcomes(fold_model)
        answered = [outcome.label for outcome in outcomes if outcome.probabilities is not None]
        require_trials(self._blank.classes, answered, 2, "with a clean signal to score")
        notes = [*self._notes, *self._pipeline.notes]
        worth = trial_worth(self._runs, self._blank.window_s)
        if worth < _OVERLAP_WORTH_NOTING:
            notes.append(
                f"The cues are closer than the {self._blank.window_s:g} s window, so in the "
                f"interval a trial counts as {worth:.2f}. If they are flashes, add --task p300."
            )
        return score_outcomes(outcomes, self._blank.classes, self._method, ADVICE, notes, worth)
