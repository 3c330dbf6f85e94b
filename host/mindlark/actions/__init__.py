"""What commands do: the actions file, and the keys, lamps and robots in it. Start at output.py."""
