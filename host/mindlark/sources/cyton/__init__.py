"""The OpenBCI Cyton. Start at source.py."""
