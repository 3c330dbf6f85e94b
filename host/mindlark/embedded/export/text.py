"""Values as C source."""

import textwrap
from typing import Any

import numpy as np
from numpy.typing import NDArray

# A question mark could start a trigraph; the others end a string or an escape.
_PLAIN_BYTES = frozenset(range(0x20, 0x7F)) - frozenset(b'"\\?')

# Constants that an AVR would otherwise copy into its RAM.
FLASH_MACROS = """\
#ifdef __AVR__
#include <avr/pgmspace.h>
#define IN_FLASH PROGMEM
#define copy_from_flash memcpy_P
#else
#include <string.h>
#define IN_FLASH
#define copy_from_flash memcpy
#endif
"""


def c_string(text: str) -> str:
    """A literal of the text's UTF-8. Octal escapes, unlike hexadecimal, end after three digits."""
    data = text.encode(errors="replace")
    body = "".join(chr(byte) if byte in _PLAIN_BYTES else f"\\{byte:03o}" for byte in data)
    return f'"{body}"'


def c_float(value: float) -> str:
    single = np.float32(value if abs(value) > 1e-30 else 0)
    return f"{single!s}f"


def c_initialiser(values: NDArray[Any], indent: str = "") -> str:
    """A number, or braces of them, for a line that starts with `indent`."""
    if values.ndim == 0:
        return c_float(float(values)) if values.dtype.kind == "f" else str(values)
    inner = indent + "    "
    items = [c_initialiser(np.asarray(item), inner) for item in values]
    line = ", ".join(items)
    if len(inner + line) < 80 and "\n" not in line:
        return f"{{{line}}}"
    rows = textwrap.wrap(line + ",", 100 - len(inner)) if values.ndim == 1 else None
    body = "".join(f"{inner}{row}\n" for row in rows or [f"{item}," for item in items])
    return f"{{\n{body}{indent}}}"
