from dataclasses import replace

import numpy as np
import pytest
from sklearn.model_selection import KFold

from mindlark.core.errors import MindlarkError
from mindlark.decoding.feature_classifiers import feature_classifier
from mindlark.decoding.imagery.recorder_form import board_model
from mindlark.decoding.model_file import load_model, save_model
from mindlark.training.api import evaluate, train
from mindlark.training.classifiers.table import CSP_CLASSIFIERS
from tests.decoding.examples import session, trained


def fitted_and_stored(name):
    rng = np.random.default_rng(0)
    labels = rng.integers(2, size=120)
    features = rng.normal(size=(120, 4)) + labels[:, None] * [1, -0.5, 0, 0.2]
    recipe = CSP_CLASSIFIERS[name]
    fitted = recipe.make(1.0, list(KFold(5).split(features))).fit(features, labels)
    settings, arrays = recipe.store(fitted)
    return fitted, replace(trained("csp"), settings=settings, arrays=arrays)


@pytest.mark.parametrize("name", CSP_CLASSIFIERS)
def test_the_stored_arrays_match_scikit_learn(name, tmp_path):
    fitted, model = fitted_and_stored(name)
    save_model(model, tmp_path / "model.mlk")
    classifier = feature_classifier(load_model(tmp_path / "model.mlk"), (1, 4))
    unseen = np.random.default_rng(1).normal(size=(300, 4))
    ours = [classifier.probability(row[None]) for row in unseen]
    assert ours == pytest.approx(fitted.predict_proba(unseen)[:, 1], abs=1e-9)


@pytest.mark.parametrize("name", CSP_CLASSIFIERS)
def test_each_decodes_on_the_computer_and_in_the_board_form(name):
    model = train([session(number) for number in range(5)], pipeline="csp", classifier=name)
    for form in (model, board_model(model)):
        assert form.settings["classifier"] == name
        assert form.score["above_chance"]


@pytest.mark.parametrize(
    ("array", "value"), [("node_left", 0), ("node_feature", 4), ("node_probability", 2)]
)
def test_a_damaged_tree_is_refused(array, value):
    _, model = fitted_and_stored("tree")
    model.arrays[array][0] = value
    with pytest.raises(MindlarkError, match="damaged"):
        feature_classifier(model, (1, 4))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"classifier": "lda"}, "Add --pipeline csp"),
        ({"pipeline": "csp", "classifier": "oak"}, "no classifier 'oak'.*forest"),
        ({"pipeline": "csp", "prior": "mine.mlk"}, "cannot use the prior mine.mlk"),
        ({"window_s": 30}, "window of 30 s is too long.*as short as"),
    ],
)
def test_options_that_cannot_work_are_refused(options, words):
    with pytest.raises(MindlarkError, match=words):
        evaluate(session(0), **options)
