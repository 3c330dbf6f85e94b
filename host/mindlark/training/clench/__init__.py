"""Scoring cued clenches, and tuning the level to a person. Start at task.py."""
