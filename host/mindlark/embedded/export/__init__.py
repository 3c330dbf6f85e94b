"""A model as standalone C. Start at folder.py."""
