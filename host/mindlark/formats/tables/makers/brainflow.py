"""The table that BrainFlow writes: no header, and columns that depend on the board."""

import difflib
import warnings
from typing import Any

from mindlark.core import MindlarkError
from mindlark.core.extras import import_extra
from mindlark.formats.columns import Column, MarkerColumn, SignalColumn, TimeColumn
from mindlark.formats.errors import TableError
from mindlark.formats.signal_kinds import MICROVOLTS
from mindlark.formats.tables.dialect import Dialect
from mindlark.formats.tables.text import Header

_MOTION = ("accel", "gyro", "magnetometer")
_SENSORS = {"accel": "Acc", "gyro": "Gyro", "magnetometer": "Mag", "ppg": "PPG", "eda": "EDA"}
_SENSORS |= {"optical": "Optical", "temperature": "Temperature", "analog": "Analog"}
# Where earlier versions put the time. They had other sensors too, but the EEG has not moved.
_EARLIER_TIME_ROWS = {5: "Muse", 11: "Muse", 14: "Muse", 29: "Synthetic"}


def find_board_id(brainflow: Any, text: str, usage: str) -> int:
    """`usage` is how the user names a board, for the error."""
    boards = {one.name.replace("_BOARD", "").lower(): one.value for one in brainflow.BoardIds}
    del boards["no"]
    by_key = {name.replace("_", ""): number for name, number in boards.items()}
    by_key |= {str(number): number for number in boards.values()}
    key = text.strip().lower().replace("_board", "").replace("_", "")
    for spelling in (key, key.replace("-", "")):
        if spelling in by_key:
            return int(by_key[spelling])
    similar = difflib.get_close_matches(text.lower(), boards) or sorted(boards)
    raise MindlarkError(
        f"BrainFlow has no board '{text}'.",
        f"Use {usage} with its number or its name: {', '.join(similar)}.",
    )


def sensor_rows(description: dict[str, Any]) -> dict[int, tuple[str, bool]]:
    """The label of each sensor's row in a board's table, and whether it measures motion."""
    found: dict[int, tuple[str, bool]] = {}
    for sensor, label in _SENSORS.items():
        rows = description.get(f"{sensor}_channels", [])
        is_motion = sensor in _MOTION
        for at, row in enumerate(rows):
            suffix = "XYZ"[at] if is_motion and len(rows) == 3 else at + 1
            found.setdefault(row, (f"{label}{suffix}", is_motion))
    return found


def load_brainflow(purpose: str) -> Any:
    # On Python 3.11 it finds its library through pkg_resources, and a user cannot change that.
    warnings.filterwarnings("ignore", "pkg_resources is deprecated", module="brainflow")
    return import_extra("brainflow", "headsets", purpose)


def brainflow_dialect(board: str, header: Header, time_at: int | None = None) -> Dialect:
    """`time_at` is the column that holds Unix time, if one does."""
    brainflow = load_brainflow("A BrainFlow file")
    board_id, shim = find_board_id(brainflow, board, "--brainflow-board"), brainflow.BoardShim
    remedy = "Give --brainflow-board the board that made the recording."
    try:
        shim.disable_board_logger()
        usual_width = shim.get_num_rows(board_id)
        presets = sorted(shim.get_board_presets(board_id))
        descriptions = [shim.get_board_descr(board_id, preset) for preset in presets]
    except brainflow.BrainFlowError as error:
        raise MindlarkError(f"BrainFlow does not describe '{board}'.", remedy) from error
    width, main = len(header.names), descriptions[0]
    fitting = [
        one
        for one in descriptions
        if (one.get("num_rows") == width and time_at in (None, one["timestamp_channel"]))
        or one.get("timestamp_channel") == time_at == width - 1  # before there were markers
    ]
    if time_at and main["name"].startswith(_EARLIER_TIME_ROWS.get(time_at, ())):
        kept = {key: main[key] for key in main if key.startswith(("eeg", "name", "pack", "sampl"))}
        ending = {"num_rows": width, "timestamp_channel": time_at, "marker_channel": time_at + 1}
        fitting.append(kept | ending)
    if not fitting:
        raise TableError(
            header.line + 1,
            f"these {width} columns are not the {usual_width} that '{board}' writes",
            f"{remedy} Or leave it out, to be shown how to name the columns.",
        )
    columns = _columns(fitting[0])[:width]
    return Dialect(lambda _: True, lambda _: columns, float(fitting[0]["sampling_rate"]))


def _columns(description: dict[str, Any]) -> list[Column]:
    columns: list[Column] = [None] * (description["num_rows"] + 1)
    for row, (label, is_motion) in sensor_rows(description).items():
        columns[row] = SignalColumn(label, "imu" if is_motion else "other")
    rows, labels = description.get("eeg_channels", []), description.get("eeg_names", "").split(",")
    # BrainFlow's names for a Cyton are one cap's; the wires may be anywhere.
    is_named = len(labels) == len(rows) and not description["name"].startswith("Cyton")
    for at, row in enumerate(description.get("emg_channels", [])):
        columns[row] = SignalColumn(f"EMG{at + 1}", "emg", MICROVOLTS)
    for at, row in enumerate(rows):
        columns[row] = SignalColumn(labels[at] if is_named else f"Ch{at + 1}", "eeg", MICROVOLTS)
    if "package_num_channel" in description:
        counter = SignalColumn("Counter", "other", role="counter")
        columns[description["package_num_channel"]] = counter
    columns[description["timestamp_channel"]] = TimeColumn()
    columns[description["marker_channel"]] = MarkerColumn()
    return columns
