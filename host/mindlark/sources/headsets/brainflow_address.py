"""From `BOARD[:PORT][,SETTING=VALUE...]` to BrainFlow's board id and parameters."""

from typing import Any

from mindlark.core.errors import MindlarkError
from mindlark.formats.tables.makers.brainflow import find_board_id

_USAGE = "--source brainflow:BOARD"


def parse_board(brainflow: Any, text: str) -> tuple[int, Any]:
    head, *settings = text.split(",")
    board, _, port = head.partition(":")
    board_id = find_board_id(brainflow, board, _USAGE)
    parameters = brainflow.BrainFlowInputParams()
    parameters.serial_port = port
    known = vars(parameters)
    for setting in settings:
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not equals or key not in known:
            raise MindlarkError(
                f"BrainFlow has no setting '{setting}'.",
                f"Write NAME=VALUE, with one of: {', '.join(known)}.",
            )
        if key == "master_board":
            known[key] = find_board_id(brainflow, value, _USAGE)
        elif isinstance(known[key], str):
            known[key] = value
        elif value.isdecimal():
            known[key] = int(value)
        else:
            raise MindlarkError(f"{key} cannot be '{value}'.", "Give a whole number.")
    return board_id, parameters
