"""The Windows Python's sitecustomize.py: what pyserial gets from Windows, and not from Wine 8."""

import ctypes

_ERROR_TIMEOUT = 1460
_find = ctypes.WinDLL.__getitem__


def _find_with_gaps_filled(library, name):
    if name == "CM_MapCrToWin32Err":  # looked up on import, and called only to word an error
        return lambda code, default: default
    function = _find(library, name)
    if name == "GetOverlappedResult":  # on Windows, a read whose time runs out has succeeded
        function.errcheck = lambda done, *_: done or ctypes.GetLastError() == _ERROR_TIMEOUT
    return function


ctypes.WinDLL.__getitem__ = _find_with_gaps_filled
