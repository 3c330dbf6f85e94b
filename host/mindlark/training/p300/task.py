"""The P300 task: each flash is scored by the live decoder's evidence that it was the target."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cache

import numpy as np
from sklearn.linear_model import LogisticRegression

from mindlark.core import Advice, Bools, Floats, MindlarkError, Option, Recording
from mindlark.decoding.front_end import slowest_rate_hz
from mindlark.decoding.model import Model
from mindlark.decoding.p300.decoder import epoch_rows
from mindlark.decoding.p300.scores import flash_scorer
from mindlark.dsp.design import butterworth_bank
from mindlark.live.loop import decode
from mindlark.training.base import TrialTask
from mindlark.training.channel_choice import choose_channels
from mindlark.training.options import (
    TrainingOptions,
    choose,
    choose_several,
    parse_events,
    refuse_classifier_options,
)
from mindlark.training.p300.flashes import Flashes, cut_flashes, inner_splits, join_flashes
from mindlark.training.p300.pipelines import DEFAULT_PIPELINE, PIPELINES
from mindlark.training.p300.robust import robust_filter
from mindlark.training.p300.score import HeldOutFlash, score_flashes
from mindlark.training.runs import Run, label_runs, require_trials
from mindlark.training.score import Score

DEFAULT_EPOCH_S = 0.8
BAND_HZ = (1.0, 30.0)
_FILTER_ORDER = 4
_EPOCH_RATE_HZ = 62.5  # at least this, once decimated
_SAME_DAY = timedelta(hours=8)
_TODAY_REPEATS = 3
_SMALLEST_SLOPE = 1e-3  # says next to nothing, but never turns the scores upside down


def blank_model(
    recordings: Sequence[Recording], options: TrainingOptions
) -> tuple[Model, list[Run], list[str]]:
    """A model with everything chosen but nothing fitted; the labelled runs; notes for the user."""
    pipeline = choose(options.pipeline or DEFAULT_PIPELINE, list(PIPELINES), "P300 pipeline")
    refuse_classifier_options(options, "p300", f"Choose with --pipeline: {', '.join(PIPELINES)}.")
    rate_hz = slowest_rate_hz(recordings, BAND_HZ[1])
    classes, runs = label_runs(recordings, options.events)
    if len(classes) != 2:
        raise MindlarkError(
            f"The p300 task tells two classes apart, not {len(classes)}.",
            Advice(
                "Name two in ", Option("events"), ", the target second, as in 1=nontarget,2=target."
            ),
        )
    labels = [trial.label for run in runs for trial in run.trials]
    channels, notes = choose_channels(recordings, options.channels, montages=False)
    if labels.count(1) > 1.5 * labels.count(0):
        notes.append(
            Advice(
                f"The second class, {classes[1]}, is taken as the target, yet it is the "
                "commoner. Check the order in ",
                Option("events"),
                ".",
            )
        )
    settings = {
        "top_hz": BAND_HZ[1],
        "decimation": int(rate_hz / _EPOCH_RATE_HZ),
        "stimuli": list(parse_events(options.events or recordings[0].events)),
    }
    arrays = {"sos": (robust_filter if pipeline == DEFAULT_PIPELINE else _usual_filter)(rate_hz)}
    epoch_s = DEFAULT_EPOCH_S if options.window_s is None else options.window_s
    blank = Model("p300", pipeline, "flash", classes, channels, rate_hz, epoch_s, settings, arrays)
    epoch_rows(blank)  # refuses an epoch that is out of range
    return blank, runs, notes


def _usual_filter(rate_hz: float) -> Floats:
    return butterworth_bank([BAND_HZ], _FILTER_ORDER, rate_hz)


def held_out_flashes(model: Model, run: Run, fold: str = "") -> list[HeldOutFlash]:
    """Replay `run` through a fresh decoder, and take its evidence for each flash."""
    evidence = {decision.marker_s: decision.evidence for decision in decode(model, run.recording)}
    return [HeldOutFlash(fold, trial.label, evidence.get(trial.time_s)) for trial in run.trials]


def fit_flashes(blank: Model, flashes: Flashes) -> Model:
    """Fit the pipeline, and the line that turns its score into a log likelihood ratio."""
    require_trials(blank.classes, flashes.labels, 2, "with a clean signal to train on")
    model = _fit_scorer(blank, flashes, np.ones(len(flashes.labels), dtype=bool))
    return replace(model, settings=model.settings | _calibrate(blank, flashes))


def _fit_scorer(blank: Model, flashes: Flashes, used: Bools) -> Model:
    rows = np.repeat(np.flatnonzero(used), flashes.repeats[used])
    settings, arrays = PIPELINES[blank.pipeline](flashes.epochs[rows], flashes.labels[rows])
    return replace(blank, settings=blank.settings | settings, arrays=blank.arrays | arrays)


def _calibrate(blank: Model, flashes: Flashes) -> dict[str, float]:
    """Logistic regression on held-out scores, with both classes given the same weight."""
    scores = np.full(len(flashes.labels), np.nan)
    for used, held in inner_splits(flashes.times_s, blank.window_s):
        if np.bincount(flashes.labels[used], minlength=2).min() >= 2:
            scorer = flash_scorer(_fit_scorer(blank, flashes, used), flashes.epochs.shape[2])
            scores[held] = scorer(flashes.epochs[held])
    scored = np.isfinite(scores)
    scores, labels, repeats = scores[scored], flashes.labels[scored], flashes.repeats[scored]
    if len(set(labels)) < 2 or not (spread := scores.std()):
        return {"evidence_slope": 0.0, "evidence_offset": 0.0}
    middle = (scores[labels == 0].mean() + scores[labels == 1].mean()) / 2
    # Each class weighs as much as the rarer one has flashes, so few targets give a timid slope.
    weights = repeats / np.bincount(labels, repeats)[labels] * np.bincount(labels).min()
    line = LogisticRegression().fit(((scores - middle) / spread)[:, None], labels, weights)
    slope = max(line.coef_[0, 0], _SMALLEST_SLOPE) / spread
    offset = line.intercept_[0] * (line.coef_[0, 0] > _SMALLEST_SLOPE) - slope * middle
    return {"evidence_slope": float(slope), "evidence_offset": float(offset)}


def _latest_day(recordings: Sequence[Recording]) -> list[Recording]:
    """The recordings of the last day, if others are older."""
    dated = {item: item.start_utc for item in recordings if item.start_utc is not None}
    latest = [item for item, start in dated.items() if max(dated.values()) - start < _SAME_DAY]
    return latest if len(latest) < len(dated) else []


class P300Task(TrialTask):
    # Long enough to hold several targets, and far longer than the overlap of neighbouring epochs.
    trials_per_unit = 50

    def __init__(self, recordings: Sequence[Recording], options: TrainingOptions) -> None:
        blank, runs, notes = blank_model(recordings, options)
        super().__init__(blank, runs, notes, trial_end_s=blank.window_s)
        today = _latest_day(recordings)
        if today:
            names = ", ".join(item.name for item in today)
            self.notes.append(f"Flashes of the last day ({names}) count {_TODAY_REPEATS} times.")
        self._flashes = cache(
            lambda run: cut_flashes(
                self.blank, run, _TODAY_REPEATS if run.recording in today else 1
            )
        )

    @staticmethod
    def variants(options: TrainingOptions) -> dict[str, TrainingOptions]:
        names = choose_several(options.pipeline, list(PIPELINES), "pipeline")
        return {name: replace(options, pipeline=name) for name in names}

    def fit(self) -> Model:
        return self._fit(self.runs)

    def held_out(self) -> tuple[str, list[HeldOutFlash]]:
        """The method in words, and every flash as scored by a model that never met it."""
        held_out = []
        for fold in self.folds:
            held_out += held_out_flashes(self._fit(fold.train), fold.test, fold.name)
        return self.method, held_out

    def class_scores(self) -> Floats:
        """The evidence for each class, which ranks as probabilities would but never saturates."""
        evidence = np.array([flash.evidence for flash in self.held_out()[1]], dtype=float)
        return np.column_stack([-evidence, evidence])

    def evaluate(self) -> Score:
        method, held_out = self.held_out()
        # One band for the averages and the noise, whatever the pipeline.
        usual = replace(self.blank, arrays={"sos": _usual_filter(self.blank.rate_hz)})
        shown = join_flashes([cut_flashes(usual, run) for run in self.runs])
        return score_flashes(self.blank, held_out, shown, method, self.notes)

    def _fit(self, runs: Sequence[Run]) -> Model:
        return fit_flashes(self.blank, join_flashes([self._flashes(run) for run in runs]))
