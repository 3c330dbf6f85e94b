"""The recorder's firmware in simavr. Start at launcher.py."""
