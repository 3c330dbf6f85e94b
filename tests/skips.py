"""Skip conditions that tests in several folders share."""

import pytest

from mindlark.virtual.micropython import micropython_command

needs_micropython = pytest.mark.skipif(not micropython_command(), reason="needs MicroPython")
