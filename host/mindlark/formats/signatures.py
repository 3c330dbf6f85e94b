"""What a column of no known name is, from how its values behave, and the makers' layouts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mindlark.core import Floats
from mindlark.formats.timing.unix_time import TIME_UNITS_S

_RECENT_S = (9e8, 4e9)  # narrower, since an electrode's offset can reach 4e8 nV
_USUAL_SHARE = 0.9
_SMALLEST_NANOVOLT_STEP = 500
_LARGEST_CODE = 0xFFFF
_MOST_CODES = 256
_MOTION = "AccX,AccY,AccZ,GyroX,GyroY,GyroZ"


@dataclass(frozen=True)
class Maker:
    """`habits` is a regex over the columns' signatures. EEG lies between the named columns."""

    name: str
    habits: str
    before: str
    after: str
    rate_hz: float | None = None
    unit: str = ""
    advice: str = ""

    def names(self, width: int) -> tuple[str, ...]:
        before, after = (text.split(",") if text else [] for text in (self.before, self.after))
        count, unit = width - len(before) - len(after), f" ({self.unit})" * bool(self.unit)
        return (*before, *(f"Ch{at + 1}{unit}" for at in range(count)), *after)


_UNICORN = "Its cap is --channel-names Fz,C3,Cz,C4,Pz,PO7,Oz,PO8."
_CROWN = "A Crown's electrodes are --channel-names CP3,C3,F5,PO3,PO4,F6,C4,CP4."
_ENOBIO = "(?=[SH]*N)(?:[SNH]{8}|[SNH]{20}|[SNH]{32})"
MAKERS = (
    *(
        Maker("Unicorn", "[SNH]{14}" + ending, "", f"{_MOTION},{after}", 250.0, advice=_UNICORN)
        for ending, after in (
            ("CHH[SH]H", "Counter,Battery,Validation,DT,marker"),
            ("HCH[SH]H", "Battery,Counter,Validation,DT,marker"),
            ("HCHH", "Battery,Counter,Validation,marker"),
            ("HCH", "Battery,Counter,Validation"),
            ("HC", "Battery,Counter"),
        )
    ),
    *(
        Maker("Enobio", _ENOBIO + "." * more.count(",") + "HT", "", f"{more}marker,time", unit="nV")
        for more in ("", "Aux,", "AccX,AccY,AccZ,", "AccX,AccY,AccZ,Aux,")
    ),
    Maker("Neurosity", "C[SH]{8}ET", "Counter", "marker,time", advice=_CROWN),
    Maker(
        "NeuroSky",
        "TCSHHH",
        "time,Counter",
        "Attention,Meditation,Quality",
        advice="Its values are the converter's counts, not microvolts.",
    ),
)


def find_maker(columns: Sequence[Floats], in_nanovolts: bool = False) -> Maker | None:
    signatures = "".join(map(column_signature, columns))
    signatures = signatures.replace("S", "N") if in_nanovolts else signatures
    return next((maker for maker in MAKERS if re.fullmatch(maker.habits, signatures)), None)


def column_signature(values: Floats) -> str:
    """One letter: Empty or words, unix Time, a Counter, Held at one level for long, or a Signal.

    A signal of whole numbers so large that they may be Nanovolts has its own letter.
    """
    present = values[np.isfinite(values)]
    if len(present) <= len(values) / 2:
        return "E"
    is_recent = any(_RECENT_S[0] < present[0] * unit_s < _RECENT_S[1] for unit_s in TIME_UNITS_S)
    if is_recent and np.ptp(present) < 0.01 * present[0]:
        return "T"
    steps = np.diff(present)
    if len(steps) < 2:
        return "S"
    if max((np.abs(steps - step) < 0.3).mean() for step in (1, 2)) > _USUAL_SHARE:
        return "C"
    if (steps == 0).mean() > _USUAL_SHARE:
        return "H"
    is_large = np.median(np.abs(steps)) >= _SMALLEST_NANOVOLT_STEP or abs(present[0]) > 2**24
    return "N" if is_large and (present % 1 == 0).all() else "S"


def auxiliary_role(values: Floats) -> str | None:
    """'counter', 'marker' for codes that rest at zero, 'other' for a level, or None for a signal.

    A dead electrode holds one value, and a railed one is not whole numbers, so both are signals.
    """
    present = values[np.isfinite(values)]
    codes = np.rint(present)
    if not len(present) or np.abs(present - codes).max() > 0.3 or codes.min() < 0:
        return None
    if (letter := column_signature(codes)) == "C":
        return "counter"
    levels, counts = np.unique(codes, return_counts=True)
    if letter != "H" or not 1 < len(levels) <= _MOST_CODES or levels[-1] > _LARGEST_CODE:
        return None
    return "marker" if levels[0] == 0 and counts[0] > 0.1 * len(codes) else "other"
