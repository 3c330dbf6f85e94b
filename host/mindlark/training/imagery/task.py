"""The motor-imagery task: each trial is scored by the live decoder's answer 3.5 s after its cue."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Protocol

import numpy as np

from mindlark.core import Advice, Floats, MindlarkError, Option, Recording
from mindlark.decoding.front_end import check_window, hops_done, slowest_rate_hz
from mindlark.decoding.imagery.recorder_form import check_fits, store_board
from mindlark.decoding.model import Model
from mindlark.decoding.switch import has_switch, sensitivity_of, with_sensitivity, without_switch
from mindlark.live.loop import decode
from mindlark.tasks.descriptions import IMAGERY, load
from mindlark.tasks.imagery import EPOCH_S
from mindlark.training.answers import answers_by_hop
from mindlark.training.base import TrialTask
from mindlark.training.channel_choice import choose_channels
from mindlark.training.folds import MIN_TRIALS_PER_CLASS, Fold
from mindlark.training.imagery.riemann import RiemannPipeline
from mindlark.training.imagery.switch_fit import SwitchTrainer, switch_blank
from mindlark.training.imagery.windows import WindowCache, trial_worth
from mindlark.training.options import TrainingOptions, choose, choose_several, listed
from mindlark.training.runs import Run, label_runs, require_trials
from mindlark.training.score import Outcome, Score, score_outcomes
from mindlark.training.switch_score import with_switch_figures

# Loaded on use: csp imports scikit-learn, which takes longer than all of riemann's training.
_PIPELINES = {
    "riemann": "training.imagery.riemann:RiemannPipeline",
    "csp": "training.imagery.csp:CspPipeline",
}
PIPELINES = tuple(_PIPELINES)
DEFAULT_WINDOW_S = 3.0
_OVERLAP_WORTH_NOTING = 0.95
_USUAL_REST_MARKERS = ("rest", "idle", "relax", "baseline", "t0")
ADVICE = (
    "Check the electrodes over C3 and C4, imagine the feel of the movement rather than the sight "
    "of it, keep still, and record more trials. Many people cannot drive a motor-imagery decoder."
)


class _Pipeline(Protocol):
    blank: Model
    notes: list[str]
    prior_switch: Floats | None
    windows: WindowCache

    def fit(self, runs: list[Run]) -> Model: ...

    def fit_board(self, model: Model, runs: list[Run]) -> Model: ...


def blank_model(
    recordings: Sequence[Recording], options: TrainingOptions
) -> tuple[Model, list[Run], list[str]]:
    """A model with everything chosen but nothing fitted; the labelled runs; notes for the user."""
    pipeline = choose(options.pipeline or PIPELINES[0], PIPELINES, "imagery pipeline")
    window_s = DEFAULT_WINDOW_S if options.window_s is None else options.window_s
    check_window(window_s)
    rate_hz = slowest_rate_hz(recordings, load(_PIPELINES[pipeline]).top_hz)
    classes, runs = label_runs(recordings, options.events, listed(options.rest or ()))
    if len(classes) != 2:
        raise MindlarkError(
            f"The imagery task tells two classes apart, not {len(classes)}.",
            Advice(
                "Name two in ",
                Option("events"),
                ", as in T1=left,T2=right. Rest goes in ",
                Option("rest"),
                ", as in ",
                Option("rest", "T0", is_example=True),
                ".",
            ),
        )
    channels, notes = choose_channels(recordings, options.channels, montages=True)
    labels = [trial.label for run in runs for trial in run.trials]
    require_trials(classes, labels, MIN_TRIALS_PER_CLASS, "to train and score")
    blank = Model(IMAGERY.name, pipeline, "", classes, channels, rate_hz, window_s)
    if options.switch and any(run.rests for run in runs):
        blank = switch_blank(blank)
    if options.sensitivity is not None:
        blank = with_sensitivity(blank, options.sensitivity)
    return blank, runs, notes


def trial_outcomes(model: Model, run: Run, fold: str = "") -> list[Outcome]:
    """Replay `run` through a fresh decoder, and take its answer at the end of each epoch."""
    answers = answers_by_hop(model, decode(model, run.recording))
    return _at_trial_ends(answers, model, run, fold)


def _at_trial_ends(
    answers: dict[int, tuple[float, ...]], model: Model, run: Run, fold: str
) -> list[Outcome]:
    return [
        Outcome(fold, trial.label, answers.get(hops_done(model, trial.time_s + EPOCH_S[1])))
        for trial in run.trials
    ]


def _open_pipeline(
    blank: Model, recordings: Sequence[Recording], options: TrainingOptions
) -> _Pipeline:
    if blank.pipeline == "riemann" and options.classifier is None:
        return RiemannPipeline(blank, options.prior, recordings)
    from mindlark.training.classifiers.table import CSP_CLASSIFIERS, DEFAULT_CLASSIFIER

    classifier = choose(
        options.classifier or DEFAULT_CLASSIFIER, list(CSP_CLASSIFIERS), "classifier"
    )
    if blank.pipeline == "csp":
        if options.prior not in ("auto", "none"):
            raise MindlarkError(
                f"The csp pipeline cannot use the prior {options.prior}.",
                "Leave --prior out, or use --pipeline riemann.",
            )
        return load(_PIPELINES["csp"])(blank, classifier)
    if classifier != DEFAULT_CLASSIFIER:
        raise MindlarkError(
            f"The riemann pipeline has only the {DEFAULT_CLASSIFIER} classifier.",
            f"Add --pipeline csp to use {classifier}.",
        )
    return RiemannPipeline(blank, options.prior, recordings)


def _check_window_fits(blank: Model, method: str, folds: Sequence[Fold]) -> None:
    """A trial counts only once a whole window lies behind its end."""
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


def _no_switch_note(runs: Sequence[Run]) -> str:
    if any(run.rests for run in runs):
        return (
            "There is too little rest to learn from, so the LEDs will light at rest. Each file "
            "needs rests of 4 s or more among its trials, as a calibration in `mindlark app` has."
        )
    likely = [
        marker.label
        for run in runs
        for marker in run.recording.markers
        if marker.label.casefold() in _USUAL_REST_MARKERS
        and all(trial.time_s != marker.time_s for trial in run.trials)
    ]
    return Advice(
        "There is no rest to learn from, so the LEDs will light at rest. Name the marker of doing "
        "nothing with ",
        Option("rest", likely[0] if likely else "MARKER", is_example=not likely),
        ", or calibrate in `mindlark app`.",
    )


def _with_eeg_loaded(recording: Recording) -> Recording:
    """Choosing the channels loads it anyway, and each later pass would decode the file again."""
    eeg = recording.eeg
    streams = [replace(eeg, store=eeg.samples) if own is eeg else own for own in recording.streams]
    return replace(recording, streams=tuple(streams))


class ImageryTask(TrialTask):
    def __init__(self, recordings: Sequence[Recording], options: TrainingOptions) -> None:
        recordings = list(map(_with_eeg_loaded, recordings))
        super().__init__(*blank_model(recordings, options), trial_end_s=EPOCH_S[1])
        self._pipeline = _open_pipeline(self.blank, recordings, options)
        _check_window_fits(self.blank, self.method, self.folds)
        self._switch = SwitchTrainer(self._pipeline.blank, self._pipeline.windows)
        self._is_switched = has_switch(self.blank) and all(
            self._switch.can_learn(fold.train) for fold in self.folds
        )
        if options.switch and not self._is_switched:
            self.notes.append(_no_switch_note(self.runs))
        self._fold_model = cache(lambda index: self._fit(self.folds[index].train))

    @staticmethod
    def variants(options: TrainingOptions) -> dict[str, TrainingOptions]:
        from mindlark.training.classifiers.table import CSP_CLASSIFIERS

        options = replace(options, switch=False)
        pipelines = choose_several(options.pipeline, PIPELINES, "pipeline")
        variants = {}
        if "riemann" in pipelines:
            variants["riemann"] = replace(options, pipeline="riemann", classifier=None)
        if "csp" in pipelines or options.classifier is not None:
            csp = replace(options, pipeline="csp", prior="auto")
            for name in choose_several(options.classifier, list(CSP_CLASSIFIERS), "classifier"):
                variants[f"csp_{name}"] = replace(csp, classifier=name)
        return variants

    def fit(self) -> Model:
        """The model, holding its form for the recorder and that form's score, if it has one."""
        model = self._fit(self.runs)
        try:
            check_fits(model)
            score = self._score(cache(self._fold_board))
            board = self._fit_board(model, self.runs)
        except MindlarkError as error:  # the model is still good for the computer
            return replace(model, settings=model.settings | {"board": {"refusal": error.cause}})
        return store_board(model, replace(board, score=score.to_json()))

    def held_out(self) -> list[Outcome]:
        """Every trial, as answered by a model that never met it."""
        return self._outcomes(self._fold_model)

    def class_scores(self) -> Floats:
        return np.array([outcome.probabilities or (np.nan, np.nan) for outcome in self.held_out()])

    def evaluate(self) -> Score:
        return self._score(self._fold_model)

    def _fit(self, runs: list[Run]) -> Model:
        model = self._pipeline.fit(runs)
        if not self._is_switched:
            return without_switch(model)
        return self._switch.fit(model, runs, self._pipeline.prior_switch)

    def _fit_board(self, model: Model, runs: list[Run]) -> Model:
        board = self._pipeline.fit_board(model, runs)
        return self._switch.fit_board(board, model, runs) if self._is_switched else board

    def _fold_board(self, index: int) -> Model:
        return self._fit_board(self._fold_model(index), self.folds[index].train)

    def _outcomes(self, fold_model: Callable[[int], Model]) -> list[Outcome]:
        outcomes = []
        for index, fold in enumerate(self.folds):
            model = fold_model(index)
            answers = self._pipeline.windows(model, fold.test).answers(model)
            outcomes += _at_trial_ends(answers, model, fold.test, fold.name)
        return outcomes

    def _score(self, fold_model: Callable[[int], Model]) -> Score:
        outcomes = self._outcomes(fold_model)
        answered = [outcome.label for outcome in outcomes if outcome.probabilities is not None]
        require_trials(self.blank.classes, answered, 2, "with a clean signal to score")
        notes = [*self.notes, *self._pipeline.notes]
        worth = trial_worth(self.runs, self.blank.window_s)
        if worth < _OVERLAP_WORTH_NOTING:
            notes.append(
                f"The cues are closer than the {self.blank.window_s:g} s window, so in the "
                f"interval a trial counts as {worth:.2f}. If they are flashes, add --task p300."
            )
        score = score_outcomes(outcomes, self.blank.classes, self.method, ADVICE, notes, worth)
        if not self._is_switched:
            return score
        by_fold = [
            self._switch.replay(fold_model(index), fold.test)
            for index, fold in enumerate(self.folds)
        ]
        levels = list(zip(*by_fold, strict=True))
        return with_switch_figures(score, levels, sensitivity_of(self.blank))
