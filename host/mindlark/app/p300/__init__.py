"""The pages of Guess my card. Start at feature.py."""
