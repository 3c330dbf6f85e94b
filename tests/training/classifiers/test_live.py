"""Real EMG and motion through `train`, the model file and `decode`."""

import numpy as np
import pytest

from mindlark.core.cropping import crop
from mindlark.decoding.model_file import load_model, save_model
from mindlark.live.loop import decode
from mindlark.training.api import train
from mindlark.training.classifiers.fit import fit_classifier
from mindlark.training.classifiers.table import CLASSIFIERS
from mindlark.training.options import TrainingOptions
from mindlark.training.runs import load_recordings
from mindlark.training.states.data import build_table

OPTIONS = {"task": "states", "events": "rock,paper,scissors"}


@pytest.fixture(scope="module")
def gestures(data_dir):
    files = sorted((data_dir / "gestures" / "person3").glob("*.csv"))[:3]
    runs = [crop(run, 0, 18) for run in load_recordings(files)]
    options = TrainingOptions(**OPTIONS)
    return runs[:2], build_table(runs[:2], options), runs[2], build_table(runs[2:], options)


@pytest.mark.parametrize("name", CLASSIFIERS)
def test_live_decisions_on_an_unseen_run_match_scikit_learn(name, gestures, tmp_path):
    runs, table, unseen_run, unseen = gestures
    save_model(train(runs, classifier=name, **OPTIONS), tmp_path / "model.mlk")
    live = {
        round(decision.time_s, 3): [decision.probabilities[label] for label in table.classes]
        for decision in decode(load_model(tmp_path / "model.mlk"), unseen_run)
    }
    fitted = fit_classifier(name, table.matrix(), table.labels, table.blocks)
    ours = np.array([live[round(end_s, 3)] for end_s in unseen.end_s])
    assert len(ours) > 40
    assert ours == pytest.approx(fitted.predict_proba(unseen.matrix()), abs=1e-4)
