"""HTML pages and CSV tables for people to read. Start at pages.py."""
