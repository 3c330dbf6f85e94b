"""The types, errors and small tools that every other package shares. Start at recording.py.

The commonest, in __init__.pyi, are imported from here. They load on use: `--help` needs no NumPy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
