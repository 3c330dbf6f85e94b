"""Bytes to frames and back, for each protocol. No I/O happens here. Start at native.py."""
