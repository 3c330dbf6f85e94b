"""A package, so that pytest can keep one browser for all of these tests."""
