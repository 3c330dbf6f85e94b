"""Changing one action of a file. Its comments, its layout and its other actions stay."""

from typing import Any

import tomlkit
from tomlkit.items import AoT

from mindlark.actions.action import ActionError
from mindlark.actions.file import ActionsFile
from mindlark.core import MindlarkError
from mindlark.core.output_files import replacing


def save_action(file: ActionsFile, number: int | None, keys: dict[str, Any] | None) -> None:
    """With no `number` it adds an action, and with no `keys` it removes one."""
    if "program" in (keys or {}) or (number and file.actions[number - 1].kind == "program"):
        raise MindlarkError("A page cannot add, change or remove a program.", f"Edit {file.path}.")
    document = tomlkit.parse(file.text)
    if "action" in document and not isinstance(document["action"], AoT):
        raise MindlarkError(
            f"{file.path} lists its actions in a form that a page cannot change.",
            "Remove the line that starts with action =, and begin each action with [[action]].",
        )
    if number is None:
        text = f"{file.text.rstrip()}\n\n".lstrip() + tomlkit.dumps({"action": [keys]})
    elif keys is None:
        text = _without(file, number)
    else:
        _change(document.get("action", [])[number - 1], keys)
        text = tomlkit.dumps(document)
    try:
        ActionsFile(file.path, text)
    except ActionError as error:  # its line is in a text that nobody will see
        raise MindlarkError(error.fault, error.remedy) from None
    with replacing(file.path) as draft:
        draft.write_text(text, "utf-8", errors="replace")


def _change(table: dict[str, Any], keys: dict[str, Any]) -> None:
    for key in set(table) - set(keys):
        del table[key]
    for key, value in keys.items():
        if table.get(key) != value:
            table[key] = value


def _without(file: ActionsFile, number: int) -> str:
    """tomlkit would also take the comment above the next action."""
    lines = file.text.split("\n")
    start, end = file.line(number) - 1, file.line(number + 1) - 1
    while lines[end - 1].lstrip()[:1] in ("", "#"):
        end -= 1
    return "\n".join(lines[:start] + lines[end:]).lstrip("\n")
