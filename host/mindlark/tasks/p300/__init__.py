"""Guess my card, the P300 task's game. Start at cards.py."""
