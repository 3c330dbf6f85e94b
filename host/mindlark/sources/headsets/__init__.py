"""Other makers' headsets, through LSL and BrainFlow. Start at source.py."""
