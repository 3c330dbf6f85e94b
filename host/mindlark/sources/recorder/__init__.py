"""Mindlark's own recorder, over USB, wifi/ or ble/. Start at source.py, then link.py."""
