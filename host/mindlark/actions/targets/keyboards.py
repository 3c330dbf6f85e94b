"""The two ways to press a key: the desktop's own, through pynput, and Linux's uinput."""

import os
import string
import sys
import time
from abc import ABC, abstractmethod
from typing import Any

from mindlark.core import MindlarkError
from mindlark.core.extras import import_extra

UINPUT = "/dev/uinput"
# Each name as pynput has it, with Linux's own. Characters are where a US keyboard has them.
BUTTONS = {"click": "BTN_LEFT", "right_click": "BTN_RIGHT", "middle_click": "BTN_MIDDLE"}
KEY_NAMES = {
    **{name: name for name in ("space", "enter", "tab", "esc", "backspace", "delete", "insert")},
    **{name: name for name in ("up", "down", "left", "right", "home", "end")},
    "page_up": "pageup",
    "page_down": "pagedown",
    "cmd": "leftmeta",
    **{name: f"left{name}" for name in ("ctrl", "alt", "shift")},
    **{f"f{number}": f"f{number}" for number in range(1, 13)},
    "media_play_pause": "playpause",
    "media_next": "nextsong",
    "media_previous": "previoussong",
    "media_volume_up": "volumeup",
    "media_volume_down": "volumedown",
}
_CHARACTERS = {
    **{name: name for name in string.ascii_lowercase + string.digits},
    "-": "minus",
    "=": "equal",
    ",": "comma",
    ".": "dot",
    "/": "slash",
    ";": "semicolon",
    "[": "leftbrace",
    "]": "rightbrace",
    "'": "apostrophe",
    "\\": "backslash",
    "+": "kpplus",
}
_LINUX_NAMES = BUTTONS | {
    name: f"KEY_{linux.upper()}" for name, linux in (KEY_NAMES | _CHARACTERS).items()
}
_NOTICED_S = 0.5  # a desktop misses what a new device sends before it has opened it
_PURPOSE = "A key action"


class Keyboard(ABC):
    @staticmethod
    @abstractmethod
    def has(name: str) -> bool: ...

    @abstractmethod
    def move(self, name: str, is_down: bool) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


def choose_keyboard() -> type[Keyboard]:
    """The one that suits this desktop. It says which permission is missing."""
    # Under Wayland, DISPLAY reaches only the programs that still use X11.
    is_x11 = os.environ.get("DISPLAY") and not os.environ.get("WAYLAND_DISPLAY")
    if sys.platform == "linux" and not is_x11:
        import_extra("evdev", "keys", _PURPOSE)
        if not os.access(UINPUT, os.R_OK | os.W_OK):
            raise MindlarkError(
                f"With no X11 display, keys go through {UINPUT}, which "
                + (
                    "you have no permission to write to."
                    if os.path.exists(UINPUT)
                    else "is missing."
                ),
                "Run `sudo modprobe uinput`, and give your user that device with the udev rule in "
                "docs/using/actions.md. On X11, set DISPLAY instead.",
            )
        return UinputKeyboard
    _pynput()
    if sys.platform == "darwin":
        if not import_extra("HIServices", "keys", _PURPOSE).AXIsProcessTrusted():
            raise MindlarkError(
                "macOS has not given this program the Accessibility permission, to press keys.",
                "Allow your terminal in System Settings, Privacy & Security, Accessibility. Then "
                "start it again.",
            )
    return DesktopKeyboard


def _pynput() -> Any:
    if sys.platform == "linux":
        display = import_extra("Xlib.display", "keys", _PURPOSE)
        try:
            display.Display().close()
        except Exception:  # Xlib's errors have no common parent
            raise MindlarkError(
                f"The X11 display {os.environ.get('DISPLAY')} is not there, or refuses this user.",
                "Start Mindlark from that desktop, or copy its DISPLAY and XAUTHORITY.",
            ) from None
    return import_extra("pynput", "keys", _PURPOSE)


class DesktopKeyboard(Keyboard):
    def __init__(self) -> None:
        self._pynput = pynput = _pynput()
        self._keys, self._mouse = pynput.keyboard.Controller(), pynput.mouse.Controller()
        self._layout = getattr(self._keys, "keyboard_mapping", {})  # only X11 has one

    @staticmethod
    def has(name: str) -> bool:
        return name not in KEY_NAMES or hasattr(sys.modules["pynput"].keyboard.Key, name)

    def move(self, name: str, is_down: bool) -> None:
        keyboard, device, key = self._pynput.keyboard, self._keys, name
        if name in BUTTONS:
            side = BUTTONS[name].removeprefix("BTN_").lower()
            device, key = self._mouse, self._pynput.mouse.Button[side]
        elif name in KEY_NAMES:
            key = keyboard.Key[name]
        elif name.isascii() and self._layout.get(ord(name), (0, 1))[1] == 0:
            # A character would go as a synthetic event, which many X11 programs ignore.
            key = keyboard.KeyCode.from_vk(ord(name))
        (device.press if is_down else device.release)(key)

    def close(self) -> None:
        del self._keys, self._mouse  # which closes their connections


class UinputKeyboard(Keyboard):
    """The kernel releases its keys when it closes, even if this program is killed."""

    def __init__(self) -> None:
        evdev = import_extra("evdev", "keys", _PURPOSE)
        self._codes = codes = evdev.ecodes
        events = {
            codes.EV_KEY: [codes.ecodes[name] for name in _LINUX_NAMES.values()],
            codes.EV_REL: [codes.REL_X, codes.REL_Y],  # without axes, buttons are no mouse
        }
        self._device = evdev.UInput(events, name="Mindlark", devnode=UINPUT)
        time.sleep(_NOTICED_S)

    @staticmethod
    def has(name: str) -> bool:
        return name in _LINUX_NAMES

    def move(self, name: str, is_down: bool) -> None:
        self._device.write(self._codes.EV_KEY, self._codes.ecodes[_LINUX_NAMES[name]], int(is_down))
        self._device.syn()

    def close(self) -> None:
        self._device.close()
