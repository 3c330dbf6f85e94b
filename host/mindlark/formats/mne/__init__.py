"""What is read and written through MNE. Start at files.py."""
