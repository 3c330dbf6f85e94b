"""Fitting models and scoring them on held-out data, a folder for each task. Start at api.py."""
