"""The receiver's keys in settings.json."""

import settings


def load() -> "dict | None":
    """None, with the reason on the console, if the file cannot be used."""
    try:
        values = settings.load({"port": 9000, "allowed_sender": None, "flicker_hz": None})
        require, sender, pair = settings.require, values["allowed_sender"], values["flicker_hz"]
        require(settings.is_port(values["port"]), "port", "a number from 1 to 65535")
        is_sender = sender is None or settings.is_ip_address(sender)
        require(is_sender, "allowed_sender", "an IP address or null")
        require(pair is None or _is_pair(pair), "flicker_hz", "two numbers from 6 to 40, or null")
    except settings.SettingsError as error:
        print("settings.json:", error)
        return None
    return values


def _is_pair(value: object) -> bool:
    is_two = isinstance(value, list) and len(value) == 2
    return is_two and all(type(hz) in (int, float) and 6 <= hz <= 40 for hz in value)
