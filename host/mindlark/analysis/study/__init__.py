"""Many recordings compared by condition and group, as `study` does. Start at api.py."""
