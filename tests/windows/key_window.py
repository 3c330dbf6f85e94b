"""Run by the Windows Python: a window that has the focus, and prints each key that it gets."""

import ctypes
from ctypes import wintypes

WAYS = {0x100: "down", 0x101: "up"}  # WM_KEYDOWN and WM_KEYUP
VISIBLE_POPUP = 0x90000000

user32 = ctypes.windll.user32
user32.CreateWindowExW.restype = wintypes.HWND
style = wintypes.DWORD(VISIBLE_POPUP)
made = user32.CreateWindowExW(0, "EDIT", "", style, 0, 0, 200, 100, None, None, None, None)
user32.SetForegroundWindow(wintypes.HWND(made))
user32.SetFocus(wintypes.HWND(made))
print("ready" if made else "no window", flush=True)
message = wintypes.MSG()
while user32.GetMessageW(ctypes.byref(message), None, 0, 0) > 0:
    if message.message in WAYS:
        print(message.wParam, WAYS[message.message], flush=True)
    user32.DispatchMessageW(ctypes.byref(message))
