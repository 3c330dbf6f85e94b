"""Causal, stateful signal processing, shared by training and live decoding. Start at hops.py."""
