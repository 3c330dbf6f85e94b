"""The page that records while pictures are shown. Start at feature.py."""
