"""Decoding which flickering light is looked at. Start at decoder.py."""
