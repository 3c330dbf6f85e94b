"""Any board that BrainFlow drives."""

import platform
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from mindlark.core import MindlarkError
from mindlark.core.channels import has_channels
from mindlark.core.clock import host_time_s
from mindlark.core.extras import quoted
from mindlark.core.systems import example_port
from mindlark.formats.tables.makers.brainflow import find_board_id, load_brainflow, sensor_rows
from mindlark.sources.headsets.columns import Column, companion_layout, headset_layout
from mindlark.sources.headsets.source import HeadsetSource
from mindlark.sources.headsets.timeline import unix_epochs
from mindlark.sources.transport import LinkLostError

_REOPEN_AFTER_S = 5.0
_MISTAKES = (13, 14)  # BrainFlow's INVALID_ARGUMENTS_ERROR and UNSUPPORTED_BOARD_ERROR
_USAGE = "--source brainflow:BOARD"


class BrainFlowSource(HeadsetSource):
    """`address` is what follows `brainflow:`."""

    def __init__(
        self,
        address: str,
        *,
        channels: Sequence[str] | None = None,
        wiring: Sequence[str] | None = None,
    ) -> None:
        super().__init__(f"brainflow:{address}")
        brainflow = load_brainflow("This board")
        self._error = brainflow.BrainFlowError
        board_id, parameters = parse_board(brainflow, address)
        shim = brainflow.BoardShim
        try:
            shim.disable_board_logger()  # the first call loads the library
        except OSError as error:
            raise _no_library(Path(brainflow.__file__).with_name("lib"), error) from error
        try:
            self._board = shim(board_id, parameters)
            described = self._board.get_board_id()
            self._presets = sorted(shim.get_board_presets(described))
            descriptions = [shim.get_board_descr(described, one) for one in self._presets]
        except (self._error, OSError) as error:
            raise self._refusal(error) from error
        tables = [_columns(descriptions[0]) | _electrodes(descriptions[0], channels)]
        tables += map(_columns, descriptions[1:])
        tables = [dict(sorted(table.items())) for table in tables]
        self._rows = [list(table) for table in tables]
        self._stamp_rows = [one["timestamp_channel"] for one in descriptions]
        layouts = [
            companion_layout(one["name"], one["sampling_rate"], list(table.values()), "")
            if signal
            else headset_layout(
                one["name"], one["sampling_rate"], list(table.values()), channels, wiring
            )
            for signal, (one, table) in enumerate(zip(descriptions, tables, strict=True))
        ]
        self._reconnect()
        self._begin_with(layouts)

    def _pull(self) -> bool:
        was_heard = False
        for signal, preset in enumerate(self._presets):
            try:
                table = self._board.get_board_data(preset=preset)
            except self._error as error:
                raise self._refusal(error) from error
            stamps, rows = table[self._stamp_rows[signal]], table[self._rows[signal]].T
            self._timeline.add_samples(signal, stamps, rows, host_time_s(), unix_epochs())
            was_heard |= not signal and len(stamps) > 0
        silent_s = host_time_s() - max(self._heard_s, self._opened_s)
        if not was_heard and silent_s > _REOPEN_AFTER_S:
            raise LinkLostError(f"{self.name} is still silent.", "Check its battery.")
        return was_heard

    def _reconnect(self) -> None:
        try:
            self._board.prepare_session()
            self._board.start_stream()
        except self._error as error:
            self._disconnect()
            raise self._refusal(error) from error
        self._opened_s = host_time_s()

    def _disconnect(self) -> None:
        with suppress(self._error):  # it was not open
            self._board.release_session()

    def _refusal(self, error: Exception) -> MindlarkError:
        failure = MindlarkError if getattr(error, "exit_code", 0) in _MISTAKES else LinkLostError
        return failure(
            f"BrainFlow cannot reach {self.name}: {error}.",
            "Switch it on and close other programs that use it. Give its port or address, as in "
            f"brainflow:cyton:{example_port()} or brainflow:muse_2,mac_address=ADDRESS.",
        )


def _no_library(folder: Path, error: OSError) -> MindlarkError:
    """Asked only after a failure, since a library that the user has built loads anywhere."""
    cause = f"BrainFlow is installed, but cannot load its library: {quoted(error)}."
    if sys.platform.startswith("linux") and (machine := platform.machine()) != "x86_64":
        # The loader's own words would mislead: it says that there is no such file.
        cause = f"On Linux, BrainFlow's library is for x86-64 only, and this computer is {machine}."
    return MindlarkError(
        cause,
        "Build BrainFlow from its source on this computer, and copy the libraries in its "
        f"python_package/brainflow/lib to {folder}. Or do without it: use `--source cyton:PORT` "
        "for a Cyton, run `muselsl stream` for a Muse, or send any board from another computer "
        "with `mindlark record --lsl NAME` and use `--source lsl:NAME`.",
    )


def _electrodes(description: dict[str, Any], channels: Sequence[str] | None) -> dict[int, Column]:
    rows = description.get("eeg_channels", [])
    labels = description.get("eeg_names", "").split(",")
    # BrainFlow's names for a Cyton are one cap's; the wires may be anywhere.
    is_loose = description["name"].startswith("Cyton") or (
        description["name"] == "Synthetic" and not has_channels(labels, channels or ())
    )
    if is_loose or len(labels) != len(rows):
        labels = [f"Ch{at + 1}" for at in range(len(rows))]
    return {row: Column(label, "uV") for row, label in zip(rows, labels, strict=True)}


def _columns(description: dict[str, Any]) -> dict[int, Column]:
    """Everything but the electrodes, by BrainFlow's row."""
    columns = {description["marker_channel"]: Column("Marker")}
    for row, (label, is_motion) in sensor_rows(description).items():
        columns.setdefault(row, Column(label, "", "imu" if is_motion else "misc"))
    return columns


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
