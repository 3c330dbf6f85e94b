"""The browser app: the routes of each group of pages, on top of web/ and bench/. The pages
themselves are in static/. Start at features.py."""
