"""The OpenBCI GUI's text files and the Cyton's SD-card logs. Start at gui.py."""
