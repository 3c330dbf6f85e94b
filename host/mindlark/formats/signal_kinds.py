"""What a channel measures, and in which unit, from the words that a file gives."""

import re
from collections.abc import Sequence

from mindlark.core import StreamKind
from mindlark.core.channels import is_scalp_electrode

MICROVOLTS = "uV"
KIND_ORDER: tuple[StreamKind, ...] = ("eeg", "emg", "imu", "other")

_VOLTAGE = re.compile(r"(n|nano|u|\?|micro|m|milli|) ?(?:v|volts?)")
_PREFIX_MICROVOLTS = {"n": 1e-3, "nano": 1e-3, "u": 1, "micro": 1, "m": 1e3, "milli": 1e3, "": 1e6}
_PREFIX_MICROVOLTS["?"] = 1  # a micro sign that did not survive ASCII, as in the Unicorn's BDF
_WORDS: dict[StreamKind, str] = {
    "other": r"ecg|ekg|[hvlr]?eog[hvlr]?|loc|roc|status|stim\w*|sti|trig\w*|trg|ttl|sync\w*|mrk"
    r"|\w*marke?r?s?|events?|annotations?|flags?|codes?|buttons?|aux|misc|count\w*|cnt|index|packet"
    r"|package|sample|seq(?:uence)?|epoch|time\w*|dt|batt?|batter\w*|resp\w*|temp|temperature|gsr"
    r"|eda|ppg|pleth|spo|sao|erg|analog|digital|din|dio|impedance|quality|contact|rssi|hsi|cq|eq"
    r"|interp\w*|valid\w*|attention|meditation|photic|snore|airflow|flow|thorax|abdomen|hr|dc",
    "emg": r"emg|chin",
    "imu": r"imu|acc[xyz]?|accel\w*|gyro?[xyz]?|gyroscope|mag[xyz]?|magnetometer|motion",
    "eeg": r"eeg",
}
_PATTERNS = {
    kind: re.compile(rf"(?<![a-z])(?:{words})(?![a-z])", re.IGNORECASE)
    for kind, words in _WORDS.items()
}
_EXTERNAL_ELECTRODE = re.compile(r"EXG\d")
_NUMBERED = re.compile(r"(?:ch|chan|(?:exg )?channel|exg)[ _-]?\d+", re.IGNORECASE)
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_MARKER = re.compile(
    r"(?:eeg|hardware|software|hw|sw|digital|event|ext)?"
    r"(?:(?:marker|mark|mrk|event|trigger|trig|trg|ttl|stim|sti|stimulus|annotation|cue)s?"
    r"(?:channel|chan|ch|col|column|line|in|input|code|id|label|name|value(?:int)?|hardware|software)?"
    r"|eventtype|status|digital(?:in|input)?|di[no]|lpt|buttons?)\d*"
)


def microvolts_per_unit(unit: str) -> float | None:
    """None if `unit` is not a voltage."""
    match = _VOLTAGE.fullmatch(unit.strip().casefold().replace("\N{GREEK SMALL LETTER MU}", "u"))
    return float(_PREFIX_MICROVOLTS[match[1]]) if match else None


def given_unit(unit: str, kind: StreamKind) -> tuple[str, float]:
    """The unit that we give a channel in, and how many of it make one of the file's `unit`."""
    factor = microvolts_per_unit(unit)
    return (MICROVOLTS, factor) if factor and kind != "imu" else (unit, 1.0)


def kind_named(text: str) -> StreamKind | None:
    """The kind that a label or a type spells out, as 'EMG chin' and 'AccX' do."""
    if is_marker_name(text):
        return "other"
    words = _WORD_BREAK.sub(" ", text)
    return next((kind for kind, pattern in _PATTERNS.items() if pattern.search(words)), None)


def is_marker_name(name: str) -> bool:
    """Whether a channel of this name holds event codes, as 'TRIG_IN' and 'MarkerValueInt' do."""
    return _MARKER.fullmatch(re.sub(r"[\s_.:-]", "", name).casefold()) is not None


def is_numbered(name: str) -> bool:
    return name.isdigit() or _NUMBERED.fullmatch(name) is not None


def channel_kinds(labels: Sequence[str], fallbacks: Sequence[StreamKind]) -> list[StreamKind]:
    """Each channel's kind: what its label says, or else its fallback."""
    kinds = [
        kind_named(label) or fallback for label, fallback in zip(labels, fallbacks, strict=True)
    ]
    if not any(map(is_scalp_electrode, labels)):
        return kinds
    # Beside a cap, BioSemi's EXG1 to EXG8 are loose electrodes on the face or body.
    return [
        "other" if _EXTERNAL_ELECTRODE.fullmatch(label) else kind
        for label, kind in zip(labels, kinds, strict=True)
    ]
