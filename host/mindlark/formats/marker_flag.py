"""The text of --events and --rest, where a marker may stand in double quotes, as in CSV."""

import re
from collections.abc import Mapping, Sequence

from mindlark.core import Advice, MindlarkError, Option

_QUOTED = r'\s*"(?:[^"]|"")*"\s*'
_ITEM = re.compile(rf"(?:{_QUOTED}(?![^=,]))?(?:={_QUOTED}(?![^,])|[^,])*")
_PAIR = re.compile(rf"(.*?)=({_QUOTED}|[^=]*)", re.DOTALL)


def listed(names: Sequence[str] | str) -> list[str]:
    items = map(_unquoted, _ITEM.findall(names)) if isinstance(names, str) else names
    return [item.strip() for item in items if item.strip()]


def parse_events(events: Mapping[str, str] | str) -> dict[str, str]:
    if not isinstance(events, str):
        return {str(marker): str(name) for marker, name in events.items()}
    parsed: dict[str, str] = {}
    for item in listed(events):
        pair = _PAIR.fullmatch(item)
        marker, name = map(_unquoted, pair.groups()) if pair else (item, item)
        if not marker or not name or parsed.setdefault(marker, name) != name:
            raise MindlarkError(
                Advice(f"Cannot understand '{item}' in ", Option("events"), "."),
                Advice(
                    "Give each marker one class, as in ",
                    Option("events", "T1=left,T2=right", is_example=True),
                    """. A marker with a comma goes in double quotes: '"a,1"=left,"a,2"=right'.""",
                ),
            )
    return parsed


def quoted(marker: str) -> str:
    """As these flags take it."""
    return '"' + marker.replace('"', '""') + '"' if re.search(r'^"|,', marker) else marker


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].replace('""', '"').strip() if re.fullmatch(_QUOTED, text) else text
