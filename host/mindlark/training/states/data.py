"""Recordings to one table of labelled windows, computed once through the live front end."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mindlark.core import Chunk, Floats, Ints, MindlarkError, Recording
from mindlark.core.channels import has_channels, standard_name
from mindlark.core.chunks import recording_events
from mindlark.decoding.front_end import WINDOW_LIMITS_S, check_window
from mindlark.decoding.model import Model
from mindlark.decoding.states.features import SensorPart
from mindlark.decoding.states.front_end import StatesFrontEnd, StatesWindow
from mindlark.dsp.hops import HOPS_PER_S
from mindlark.tasks.descriptions import STATES
from mindlark.training.options import TrainingOptions
from mindlark.training.states.blocks import Block, find_blocks, parse_epoch
from mindlark.training.states.labels import label_states
from mindlark.training.states.sensors import choose_parts

DEFAULT_WINDOW_S = 1.0
_PERSON_IN_NAME = re.compile(
    r"(?:subject|subj|sub|person|participant|s|p(?!300))[-_ ]?\d+", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class WindowTable:
    """A row for each window. `blocks` numbers the blocks or trials of all files in order of time.

    `inputs` names the channels as a recorder would be wired, and `silent_blocks` counts the
    blocks that gave no window. `cued` has every block by its number, after its file's.
    """

    classes: tuple[str, ...]
    parts: tuple[SensorPart, ...]
    inputs: tuple[str, ...]
    window_s: float
    features: dict[str, Floats]
    labels: Ints
    blocks: Ints
    files: Ints
    people: Ints
    end_s: Floats
    file_names: tuple[str, ...]
    person_names: tuple[str, ...]
    silent_blocks: int
    notes: tuple[str, ...]
    rest_classes: tuple[str, ...] = ()
    recordings: tuple[Recording, ...] = ()
    cued: tuple[tuple[int, Block], ...] = ()

    @property
    def sensors(self) -> tuple[str, ...]:
        return tuple(self.features)

    def matrix(self, sensors: Sequence[str] | None = None) -> Floats:
        return np.hstack(
            [rows for name, rows in self.features.items() if sensors is None or name in sensors]
        )

    def model(
        self,
        pipeline: str,
        settings: dict[str, Any],
        arrays: dict[str, NDArray[Any]],
        kind: str = "states",
    ) -> Model:
        """A model with this table's front end, and a classifier's settings and arrays."""
        settings = {"parts": [asdict(part) for part in self.parts]} | settings
        front_end = (self.inputs, self.parts[0].rate_hz, self.window_s)
        return Model(STATES.name, pipeline, kind, self.classes, *front_end, settings, arrays)


def build_table(recordings: Sequence[Recording], options: TrainingOptions) -> WindowTable:
    epoch_s = None if options.epoch is None else parse_epoch(options.epoch)
    window_s = _window_s(options.window_s, epoch_s)
    classes, rest_classes, runs = label_states(recordings, options)
    parts, notes = choose_parts(recordings, options)
    rows, vectors, faults = [], [], []
    cued: list[tuple[int, Block]] = []
    for file, run in enumerate(runs):
        wanted: dict[int, list[tuple[int, int]]] = {}
        for block in find_blocks(run, window_s, epoch_s):
            for hop in block.hops:
                wanted.setdefault(hop, []).append((block.label, len(cued)))
            cued.append((file, block))
        for window in _windows(run.recording, parts, window_s):
            hop = round(window.end_s * HOPS_PER_S)
            for label, number in wanted.get(hop, ()):
                if window.fault:
                    faults.append(window.fault)
                else:
                    rows.append((label, number, file, hop))
                    vectors.append(window.features())
    labels, blocks, files, hops = np.array(rows, dtype=np.int64).reshape(-1, 4).T
    if faults:
        notes.append(
            f"The decoder gave no answer in {len(faults)} of {len(faults) + len(rows)} windows "
            f"({faults[0]}). They are not in the score."
        )
    if empty := [name for label, name in enumerate(classes) if label not in labels]:
        raise MindlarkError(
            f"There is no usable window of {window_s:g} s in {', '.join(empty)}"
            + (f" ({faults[0]})." if faults else "."),
            "A block with no duration ends at the next marker of any kind. Give --epoch "
            "START,END or a shorter --window, and check the sensors.",
        )
    if silent_blocks := len(cued) - len(set(blocks)):
        notes.append(f"{silent_blocks} of {len(cued)} blocks hold no usable window.")
    by_part = [np.array(column) for column in zip(*vectors, strict=True)]
    file_names = tuple(recording.name for recording in recordings)
    owners = people_of(file_names)
    person_names = tuple(dict.fromkeys(owners))
    return WindowTable(
        classes=classes,
        parts=parts,
        inputs=_inputs(recordings[0], parts),
        window_s=window_s,
        features={
            sensor: np.hstack([by_part[i] for i, part in enumerate(parts) if part.sensor == sensor])
            for sensor in dict.fromkeys(part.sensor for part in parts)
        },
        labels=labels,
        blocks=blocks,
        files=files,
        people=np.array([person_names.index(name) for name in owners])[files],
        end_s=hops / HOPS_PER_S,
        file_names=file_names,
        person_names=person_names,
        silent_blocks=silent_blocks,
        notes=tuple(notes),
        rest_classes=rest_classes,
        recordings=tuple(recordings),
        cued=tuple(cued),
    )


def every_window(table: WindowTable, recording: Recording) -> tuple[Floats, Floats]:
    """The time of each live decision, and its features, which are NaN where it abstains."""
    unusable = np.full(sum(rows.shape[1] for rows in table.features.values()), np.nan)
    times_s, rows = [], []
    for window in _windows(recording, table.parts, table.window_s):
        times_s.append(window.end_s)
        rows.append(unusable if window.fault else np.hstack(window.features()))
    return np.array(times_s), np.reshape(rows, (-1, len(unusable)))


def people_of(file_names: Sequence[str]) -> list[str]:
    """Whose each file is: by names such as S001R04 or person1_day2, or else by its top folder.

    Deeper folders are taken for one person's days, which must not be on both sides of a fold.
    """
    paths = [Path(name) for name in file_names]
    named = [_person_named([path.name]) for path in paths]
    if all(named) and len(set(named)) > 1:
        return named
    named = [_person_named(path.parent.parts) for path in paths]
    return named if all(named) else [(*path.parent.parts, ".")[0] for path in paths]


def _person_named(names: Sequence[str]) -> str:
    return next((match[0].lower() for name in names if (match := _PERSON_IN_NAME.match(name))), "")


def _window_s(asked_s: float | None, epoch_s: tuple[float, float] | None) -> float:
    length_s = None if epoch_s is None else round(epoch_s[1] - epoch_s[0], 6)
    window_s = (length_s or DEFAULT_WINDOW_S) if asked_s is None else asked_s
    shortest_s, longest_s = WINDOW_LIMITS_S
    if asked_s is None and not shortest_s <= window_s <= longest_s:
        raise MindlarkError(
            f"An epoch of {window_s:g} s cannot be one window.",
            f"Give an --epoch of {shortest_s:g} to {longest_s:g} s, or split a longer one with "
            "--window.",
        )
    check_window(window_s)
    if length_s is not None and window_s > length_s:
        raise MindlarkError(
            f"A window of {window_s:g} s does not fit in an epoch of {length_s:g} s.",
            "Shorten --window, or leave it out to use the whole epoch.",
        )
    return window_s


def _windows(
    recording: Recording, parts: Sequence[SensorPart], window_s: float
) -> Iterator[StatesWindow]:
    front_end = StatesFrontEnd(parts, window_s, recording.infos, recording.name)
    for event in recording_events(recording):
        if isinstance(event, Chunk):
            yield from front_end.push(event)


def _inputs(recording: Recording, parts: Sequence[SensorPart]) -> tuple[str, ...]:
    used = tuple(dict.fromkeys(name for part in parts for name in part.channels))
    electrodes = [name for info in recording.infos if info.kind == "eeg" for name in info.channels]
    return tuple(standard_name(name) for name in electrodes if has_channels(used, [name])) or used
