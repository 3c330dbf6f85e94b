"""Target flashes against the rest. Start at task.py."""
