"""Catch, a game steered by motor imagery. Start at game.py."""
