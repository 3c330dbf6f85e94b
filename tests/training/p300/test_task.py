from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from scipy import stats

from mindlark.core.errors import MindlarkError
from mindlark.core.recording import Stream
from mindlark.decoding.model import Model
from mindlark.decoding.p300.scores import flash_scorer
from mindlark.training import api
from mindlark.training.options import TrainingOptions
from mindlark.training.p300.flashes import inner_splits
from mindlark.training.p300.pipelines import PIPELINES, library_pipeline
from mindlark.training.p300.score import auc_interval
from mindlark.training.p300.task import P300Task, held_out_flashes
from mindlark.training.runs import label_runs
from mindlark.training.score import area_under_roc
from mindlark.virtual.person.recordings import simulate_p300


@pytest.fixture(scope="module")
def sessions():
    return [simulate_p300(session=session) for session in (0, 1)]


@pytest.fixture(scope="module")
def model(sessions):
    return P300Task(sessions[:1], TrainingOptions()).fit()


def scored(model, recording):
    (run,) = label_runs([recording], None)[1]
    flashes = held_out_flashes(model, run)
    return np.array([f.evidence for f in flashes]), np.array([f.label for f in flashes])


def with_added(recording, microvolts):
    stream = Stream(recording.eeg.info, recording.eeg.samples + microvolts)
    return replace(recording, streams=(stream,))


@pytest.mark.parametrize("name", list(PIPELINES)[1:])
def test_a_named_pipeline_matches_its_library(name):
    rng = np.random.default_rng(0)
    labels = np.arange(120) % 4 // 3
    epochs = rng.normal(size=(120, 4, 30)) + labels[:, None, None] * rng.normal(size=(4, 30))
    fresh = 1.5 * rng.normal(size=(20, 4, 30)) + 0.5 * epochs[:20]
    settings, arrays = PIPELINES[name](epochs, labels)
    fitted = Model("p300", name, "flash", ("n", "t"), tuple("abcd"), 256, 0.8, settings, arrays)
    library = library_pipeline(name, len(epochs)).fit(epochs, labels)
    if name == "erp_mdm":
        expected = library.transform(fresh) ** 2 @ [1, -1]
    elif name == "xdawn_knn":
        expected = library.predict_proba(fresh)[:, 1]
    else:
        expected = library.decision_function(fresh)
    assert expected.std() > 0
    assert flash_scorer(fitted, 30)(fresh) == pytest.approx(expected, abs=1e-7)


def test_evidence_is_a_likelihood_ratio_on_another_session(model, sessions):
    evidence, labels = scored(model, sessions[1])
    assert evidence[labels == 1].mean() > 0 > evidence[labels == 0].mean()
    # For a true ratio, the two classes' mean probabilities of "target" sum to one.
    shares = 1 / (1 + np.exp(-evidence))
    assert shares[labels == 1].mean() + shares[labels == 0].mean() == pytest.approx(1, abs=0.15)


def test_a_blink_is_not_strong_evidence(model, sessions):
    recording = sessions[1]
    blinks = np.zeros(len(recording.eeg))
    for marker in recording.markers[::15]:
        start = recording.eeg.index_at(marker.time_s + 0.2)
        blinks[start : start + 75] = 500 * np.hanning(75)
    clean, _ = scored(model, recording)
    blinking, _ = scored(model, with_added(recording, blinks[:, None]))
    assert np.abs(blinking).max() < 2 * np.abs(clean).max()


def test_shuffled_labels_in_one_file_are_not_above_chance_and_noise_is_named(sessions):
    recording, rng = sessions[0], np.random.default_rng(0)
    labels = rng.permutation([marker.label for marker in recording.markers]).tolist()
    markers = tuple(
        replace(m, label=text) for m, text in zip(recording.markers, labels, strict=True)
    )
    noisy = with_added(recording, rng.normal(0, 150, recording.eeg.samples.shape))
    score = api.evaluate(replace(noisy, markers=markers))
    assert score.method == "5 contiguous folds"
    assert not score.above_chance
    assert score.details["noisy_share"] > 0.9
    assert "noisy" in score.verdict


def test_inner_folds_share_no_sample():
    times_s = np.arange(200) * 0.2
    splits = list(inner_splits(times_s, 0.8))
    assert (sum(held for _, held in splits) == 1).all()
    for used, held in splits:
        assert np.abs(times_s[used, None] - times_s[held]).min() >= 0.8


def test_the_interval_covers_the_true_auc():
    rng, labels = np.random.default_rng(0), np.arange(300) % 4 // 3
    intervals = np.array([auc_interval(rng.normal(labels), labels) for _ in range(100)])
    truth = stats.norm.cdf(0.5**0.5)
    assert ((intervals[:, 0] < truth) & (truth < intervals[:, 1])).mean() >= 0.95
    assert np.median(intervals[:, 0]) > 0.6


def test_a_short_file_of_today_joins_earlier_days_and_weighs_more(sessions):
    today = datetime(2026, 1, 2, tzinfo=UTC)
    short = replace(simulate_p300(2, session=2), start_utc=today)
    models = [
        P300Task([replace(sessions[0], start_utc=start), short], TrainingOptions()).fit()
        for start in (today, today - timedelta(days=1))
    ]
    fits = [
        area_under_roc(evidence[labels == 1], evidence[labels == 0])
        for evidence, labels in (scored(model, short) for model in models)
    ]
    assert fits[1] > fits[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"pipeline": "riemann"}, "xdawn_tangent"),
        ({"classifier": "lda"}, "--pipeline"),
        ({"window_s": 5}, "--window from 0.4 to 2"),
    ],
)
def test_wrong_options_name_the_remedy(sessions, options, words):
    with pytest.raises(MindlarkError, match=words):
        api.evaluate(sessions, **options)


@pytest.mark.parametrize(("burst_uv", "noisy"), [(0, False), (160, True)])
def test_a_large_background_is_not_noise_but_bursts_on_it_are(burst_uv, noisy):
    recording = simulate_p300(3)
    bursts = np.random.default_rng(0).normal(0, burst_uv, recording.eeg.samples.shape)
    bursts[: len(bursts) // 2] = 0
    score = api.evaluate(with_added(recording, bursts))
    assert score.details["noisy"] == ("noisy" in score.verdict) == noisy


def test_channels_of_too_low_a_rank_get_a_message():
    epochs = np.random.default_rng(0).normal(size=(40, 8, 30))
    epochs[:, 7] = 0
    with pytest.raises(MindlarkError, match="Leave one out"):
        PIPELINES["csp_lda"](epochs, np.arange(40) % 2)
