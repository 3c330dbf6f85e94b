"""What a user can choose when training or evaluating."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mindlark.core import MindlarkError
from mindlark.core.arguments import checked_class
from mindlark.formats.marker_flag import listed as listed
from mindlark.formats.marker_flag import parse_events as parse_events
from mindlark.formats.options import ReadOptions, read_options


@checked_class
@dataclass(frozen=True, kw_only=True)
class TrainingOptions:
    """The keyword arguments of `train` and `evaluate`. None picks the default.

    `events` maps marker text to class names, as a mapping or as "T1=left,T2=right". `channels`
    is a list of names, "C3,C4" or a montage's name. `prior` is "auto", "none" or a prior's file.
    `classifier` is for the csp pipeline and the states task.

    For every task but p300, `rest` names the markers of doing nothing, for the switch.
    `sensitivity` is the switch's, from 1 to 5, and `switch=False` leaves it out.

    For ssvep, `frequencies` gives each class's light in Hz, as a mapping or as "left=13,right=17".

    For states, `sensors` and `emg` are lists of names or text with commas, and `epoch` is a start
    and an end in seconds after each marker.

    `blocks` and `dense` size the cnn, `base` is the file of a network to adapt, and `seed` starts
    a network's training. `rate_hz`, `channel_names` and `board` are those of `read_recording`.

    `markers` has a file of markers for each recording, in order. With `file_classes`, each
    recording is one block of the class that its name holds.
    """

    task: str | None = None
    events: Mapping[str, str] | str | None = None
    channels: Sequence[str] | str | None = None
    pipeline: str | None = None
    classifier: str | None = None
    window_s: float | None = None
    prior: str | Path = "auto"
    sensors: Sequence[str] | str | None = None
    emg: Sequence[str] | str | None = None
    features: str | None = None
    epoch: Sequence[float] | str | None = None
    grid: bool = False
    folds: str | None = None
    blocks: int | None = None
    dense: int | None = None
    base: str | Path | None = None
    seed: int = 0
    rate_hz: float | None = None
    channel_names: Sequence[str] | str | None = None
    board: str | None = None
    rest: Sequence[str] | str | None = None
    switch: bool = True
    sensitivity: int | None = None
    frequencies: Mapping[str, float] | str | None = None
    markers: Sequence[str | Path] | str | Path | None = None
    file_classes: Sequence[str] | str | None = None

    @property
    def reading(self) -> ReadOptions:
        return read_options(self.rate_hz, self.channel_names, self.board)


def flag_items(names: str | Sequence[object], flag: str) -> list[str]:
    """The different items of "a,b" or of a list, in lower case."""
    text = names if isinstance(names, str) else ",".join(map(str, names))
    found = list(dict.fromkeys(listed(text.lower())))
    if not found:
        raise MindlarkError(f"{flag} is empty.", "Give a list with commas, or leave it out.")
    return found


def refuse_states_options(options: TrainingOptions, task: str) -> None:
    for name in ("sensors", "emg", "features", "epoch", "grid", "folds"):
        if getattr(options, name):
            raise MindlarkError(
                f"--{name} does not apply to this {task} pipeline.",
                "Leave it out, or use --task states.",
            )


def refuse_classifier_options(
    options: TrainingOptions, task: str, remedy: str = "Leave them out."
) -> None:
    if options.classifier is not None or options.prior not in ("auto", "none"):
        raise MindlarkError(f"The {task} task takes neither --classifier nor --prior.", remedy)


def refuse_switch_options(options: TrainingOptions, what: str) -> None:
    for name in ("rest", "sensitivity"):
        if getattr(options, name) is not None:
            raise MindlarkError(
                f"--{name} does not apply to {what}, which has no switch.",
                "Leave it out. The ssvep, clench and states tasks have one, as have imagery's "
                "riemann and csp.",
            )


def choose(name: str, known: Sequence[str], what: str) -> str:
    """`name` as `known` spells it. `what` is the flag's name."""
    for candidate in known:
        if candidate == name.strip().lower():
            return candidate
    raise MindlarkError(f"There is no {what} '{name}'.", f"Choose from: {', '.join(known)}.")


def choose_several(asked: str | None, known: Sequence[str], what: str) -> list[str]:
    """All of `known`, unless some are asked for."""
    names = known if asked is None else flag_items(asked, f"--{what}")
    return [choose(name, known, what) for name in names]
