import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from mindlark.core.errors import MindlarkError
from mindlark.decoding.model import Model
from mindlark.decoding.model_file import load_model, save_model
from mindlark.decoding.stored_classifier import standardise, stored_classifier
from mindlark.training.classifiers import fit as classifier_fit
from mindlark.training.classifiers.fit import check_storable, fit_classifier, inner_splits
from mindlark.training.classifiers.table import CLASSIFIERS

LINEAR = ("logistic", "lda", "linear_svm")


def blocks(n_classes, seed=0):
    """Features whose units lie far apart, one on an offset that float32 cannot resolve."""
    groups = np.arange(n_classes * 24) // 8
    labels = groups % n_classes
    features = np.random.default_rng(seed).normal(size=(len(labels), 6)) + 3 * np.eye(6)[labels]
    return features * [1e-6, 1, 1e5, 1, 1, 1] + [0, 1e9, 0, 0, 0, 0], labels, groups


def as_model(fitted):
    classes = tuple("abcde"[: fitted.steps.n_classes])
    return Model("states", "features", "states", classes, ("x",), 100, 1, *fitted.stored())


def live(fitted, rows, folder):
    save_model(as_model(fitted), folder / "model.mlk")
    classifier = stored_classifier(load_model(folder / "model.mlk"), rows.shape[1])
    return np.array([classifier.probabilities(row) for row in rows])


@pytest.mark.parametrize("n_classes", [2, 5])
@pytest.mark.parametrize("name", CLASSIFIERS)
def test_the_saved_classifier_learns_and_matches_scikit_learn(name, n_classes, tmp_path):
    fitted = fit_classifier(name, *blocks(n_classes))
    unseen, labels, _ = blocks(n_classes, seed=1)
    ours = live(fitted, unseen, tmp_path)
    assert ours == pytest.approx(fitted.predict_proba(unseen), abs=1e-4)
    assert np.mean(ours.argmax(axis=1) == labels) > 0.7
    if CLASSIFIERS[name].fallback_gain is None:
        rows = standardise(unseen, fitted.steps.mean, fitted.steps.scale)
        assert ours == pytest.approx(fitted.estimator.predict_proba(rows), abs=1e-4)


@pytest.mark.parametrize("name", ["knn", "tree", "boosting"])
def test_equal_rows_and_values_on_a_threshold_match(name, tmp_path):
    rng = np.random.default_rng(0)
    shares = rng.integers(3, size=(150, 2)) / 5
    fitted = fit_classifier(name, shares, rng.integers(3, size=150), np.arange(150))
    halfway = rng.integers(5, size=(100, 2)) / 10
    assert live(fitted, halfway, tmp_path) == pytest.approx(fitted.predict_proba(halfway), abs=1e-4)


@pytest.mark.parametrize("name", CLASSIFIERS)
def test_a_rare_class_counts_as_much_as_a_common_one(name):
    """Both classes show both values, so the answer shows how they were weighed."""
    labels = np.repeat([0, 1], [162, 18])
    usual = np.arange(180) % 3 > 0
    features = (labels == usual).astype(float)[:, None]
    fitted = fit_classifier(name, features, labels, np.zeros(180, int))
    assert fitted.predict_proba(np.array([[0.0], [1.0]])).argmax(axis=1).tolist() == [0, 1]


@pytest.mark.parametrize("name", ["knn", "tree", "boosting", "mlp"])
def test_the_seed_fixes_the_stored_bytes(name):
    def stored(seed):
        return fit_classifier(name, *blocks(2), seed=seed).stored()[1]["classifier_graph"].tobytes()

    assert stored(1) == stored(1)
    assert name == "tree" or stored(1) != stored(2)


def test_the_grid_finds_what_the_default_misses():
    rng = np.random.default_rng(0)
    features = rng.uniform(0, 14, (120, 1))
    stripes = features[:, 0].astype(int) % 2
    assert fit_classifier("knn", features, stripes, np.arange(120), grid=True).parameters == {
        "n_neighbors": 3
    }


@pytest.mark.parametrize(("name", "grid"), [("lda", True), ("svm", False)])
def test_inner_fits_see_whole_groups(name, grid, monkeypatch):
    features, labels, groups = blocks(3)
    features[:, -1] = groups
    sizes, fit_once = [], classifier_fit._fit_once

    def watched(*arguments):
        sizes.append(np.unique(arguments[-2][:, -1], return_counts=True)[1].tolist())
        return fit_once(*arguments)

    monkeypatch.setattr(classifier_fit, "_fit_once", watched)
    fit_classifier(name, features, labels, groups, grid)
    assert {tuple(size) for size in sizes} == {(8,) * 6, (8,) * 9}


def test_groups_may_mix_classes():
    labels, runs = np.tile([0, 1], 6), np.repeat([7, 9], 6)
    assert [set(runs[test]) for _, test in inner_splits(labels, runs)] == [{7}, {9}]


def test_calibration_is_not_fooled_by_blocks_that_differ_only_by_drift():
    rng = np.random.default_rng(0)
    groups = np.arange(400) // 10
    features = rng.normal(size=(40, 8))[groups] + rng.normal(0, 0.05, (400, 8))
    unseen = rng.normal(size=(200, 8))

    def confidence(kept_whole):
        fitted = fit_classifier("svm", features, groups % 2, kept_whole)
        return fitted.predict_proba(unseen).max(axis=1).mean()

    assert confidence(groups) < 0.65 < confidence(rng.permutation(400))


def test_an_absent_class_and_a_missing_value(tmp_path):
    features, labels, groups = blocks(2)
    features[0, 0] = np.nan
    fitted = fit_classifier("tree", features, labels * 2, groups, n_classes=4)
    ours = live(fitted, features, tmp_path)
    assert ours[0].tolist() == [0.25] * 4
    assert ours[1:, [0, 2]].sum(axis=1) == pytest.approx(1)


def test_data_that_cannot_be_learnt_is_refused():
    features, labels, groups = blocks(2)
    for arguments, words in [
        (("oak", features, labels, groups), "no classifier 'oak'.*mlp"),
        (("lda", features, labels * 0, groups), "too few usable windows"),
        (("lda", features * 0, labels, groups), "same in every window"),
        (("lda", features, labels, labels, True), "two or more trials or blocks of each class"),
    ]:
        with pytest.raises(MindlarkError, match=words):
            fit_classifier(*arguments)


@pytest.mark.parametrize("array", ["scale", "vote_weights", "seen"])
def test_damaged_arrays_are_refused(array):
    model = as_model(fit_classifier("lda", *blocks(2)))
    with pytest.raises(MindlarkError, match="damaged"):
        stored_classifier(
            replace(model, arrays=model.arrays | {f"classifier_{array}": np.zeros(2)}), 6
        )


def test_only_the_linear_ones_work_without_the_extra(monkeypatch):
    for module in ("onnx", "onnxruntime", "skl2onnx"):
        monkeypatch.setitem(sys.modules, module, None)
    for name in LINEAR:
        check_storable(name)
        stored_classifier(as_model(fit_classifier(name, *blocks(2))), 6)
    with pytest.raises(MindlarkError, match=r"pip install .*\[onnx\]"):
        check_storable("forest")


def test_running_imports_no_training_library(tmp_path):
    save_model(as_model(fit_classifier("tree", *blocks(2))), tmp_path / "model.mlk")
    program = (
        "import sys; from mindlark.decoding import model_file, stored_classifier;"
        "stored_classifier.stored_classifier(model_file.load_model('model.mlk'), 6);"
        "print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    watched = {"onnxruntime", "sklearn", "skl2onnx", "torch"}
    assert watched & set(modules.split()) == {"onnxruntime"}
