"""Scoring and tuning the decoder of flickering lights. Start at task.py."""
