"""The bytes to and from boards, saved with their times. Start at tap.py."""
