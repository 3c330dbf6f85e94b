"""The scikit-learn classifiers that `--classifier` names. Start at table.py."""
