"""The Actions page, which edits and tests the actions file. Start at feature.py."""
