"""One recording measured and reported, as `analyze` does. Start at analysis.py."""
