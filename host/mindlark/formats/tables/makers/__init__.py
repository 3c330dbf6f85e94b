"""What each column means in one maker's table. Start at muselsl.py."""
