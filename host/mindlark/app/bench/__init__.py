"""The open source, and the recording and decoding that pages share. Start at workbench.py."""
