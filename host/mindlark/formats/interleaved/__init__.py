"""Files of a header and then raw samples, channel beside channel. Start at wav.py."""
