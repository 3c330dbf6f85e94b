"""Several classifiers and sensor sets on the same folds. Start at api.py."""
