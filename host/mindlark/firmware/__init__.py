"""Finding the firmware's sources, and building the recorder's image. Start at files.py."""
