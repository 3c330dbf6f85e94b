"""CSV and other text tables, with each maker's columns in makers/. Start at reader.py."""
