"""XDF, the format of Mindlark's own recordings. Start at reader.py."""
