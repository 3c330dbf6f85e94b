"""What each column means in one maker's table. muselsl.py is the shortest example."""
