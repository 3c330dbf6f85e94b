"""What is done with an open source: decoding to the outputs, recording, checking the signal and
the self-test. Start at loop.py."""
