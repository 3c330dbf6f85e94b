"""What a student would write in place of `mindlark train`: MNE, pyRiemann and scikit-learn."""

import sys

import mne
import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score
from sklearn.pipeline import make_pipeline

CHANNELS = ["FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz"]


def read_epochs(path):
    raw = mne.io.read_raw_edf(path, preload=True)
    mne.datasets.eegbci.standardize(raw)
    raw.pick(CHANNELS).filter(8, 30)
    events, _ = mne.events_from_annotations(raw, {"T1": 1, "T2": 2})
    return mne.Epochs(raw, events, tmin=0.5, tmax=3.5, baseline=None, preload=True)


def main(paths):
    mne.set_log_level("ERROR")
    runs = [read_epochs(path) for path in paths]
    trials = np.concatenate([run.get_data() for run in runs])
    labels = np.concatenate([run.events[:, 2] for run in runs])
    groups = np.repeat(range(len(runs)), [len(run) for run in runs])
    pipeline = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())
    print(cross_val_score(pipeline, trials, labels, groups=groups, cv=LeaveOneGroupOut()).mean())
    pipeline.fit(trials, labels)


if __name__ == "__main__":
    main(sys.argv[1:])
