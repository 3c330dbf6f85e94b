"""EDF, EDF+, BDF and BDF+. Start at reader.py."""
