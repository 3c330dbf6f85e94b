"""The recorder through its Wi-Fi bridge. Start at source.py."""
