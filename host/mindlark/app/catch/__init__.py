"""The page of the Catch game. Start at feature.py."""
