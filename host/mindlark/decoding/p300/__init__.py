"""Evidence of a P300 in the epoch after each stimulus. Start at decoder.py."""
