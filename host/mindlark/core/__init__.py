"""The types, errors and small tools that every other package shares. Start at recording.py."""
