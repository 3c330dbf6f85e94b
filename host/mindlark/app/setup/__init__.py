"""The Connect and Signal pages. Start at connect.py."""
