"""Files to recordings and back, with a folder for each format. Start at registry.py."""

from mindlark.formats.registry import read_recording

__all__ = ["read_recording"]
