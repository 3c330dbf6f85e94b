"""The jaw clench, which is muscle and not brain. Start at decoder.py."""
