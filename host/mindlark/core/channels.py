"""Electrode names: one spelling for each, and the montages that Mindlark knows."""

import re
from collections.abc import Sequence

from mindlark.core.errors import MindlarkError

MONTAGES: dict[str, tuple[str, ...]] = {
    "recommended": ("FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz"),
    "central": ("Cz", "C1", "C2", "C3", "C4", "CP1", "CP2", "Fpz"),
    "ultracortex": ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"),
    "occipital": ("Oz", "O1", "O2", "PO3", "POz", "PO7", "PO8", "PO4"),
}
IMAGERY_MONTAGES = {name: MONTAGES[name] for name in ("recommended", "central", "ultracortex")}

_OLD_SPELLINGS = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_PREFIX = re.compile(r"^EEG[ .]+", re.IGNORECASE)
_TEN_TEN = re.compile(r"(FP|AF|FC|FT|CP|TP|PO|[NFCTPOIAM])(Z|10|[1-9])")


def standard_name(name: str) -> str:
    """'EEG t3..' becomes 'T7'. A name outside the 10-10 system only loses its padding."""
    bare = _PREFIX.sub("", name.strip()).strip(". ")
    match = _TEN_TEN.fullmatch(_OLD_SPELLINGS.get(bare.upper(), bare.upper()))
    if match is None:
        return bare or name
    return match[1].replace("FP", "Fp") + match[2].lower()


def is_scalp_electrode(name: str) -> bool:
    return _TEN_TEN.fullmatch(standard_name(name).upper()) is not None


def is_auxiliary(name: str) -> bool:
    """A Muse's spare input. It counts as an electrode only when the user names it."""
    return "aux" in name.casefold()


def channel_key(name: str) -> str:
    """Equal for every spelling of one channel."""
    return standard_name(name).casefold()


def has_channels(available: Sequence[str], wanted: Sequence[str]) -> bool:
    return set(map(channel_key, wanted)) <= set(map(channel_key, available))


def find_channels(available: Sequence[str], wanted: Sequence[str], where: str) -> list[int]:
    """The position of each wanted channel. `where` names the file or source in the error."""
    keys = [channel_key(name) for name in available]
    missing = [name for name in wanted if channel_key(name) not in keys]
    if missing:
        raise MindlarkError(
            f"{where} has no channel {', '.join(missing)}.",
            f"Its channels are: {', '.join(map(standard_name, available))}.",
        )
    return [keys.index(channel_key(name)) for name in wanted]


def parse_channels(text: str) -> tuple[str, ...]:
    """A montage's name, or channel names separated by commas."""
    montage = MONTAGES.get(text.strip().lower())
    names = montage or tuple(standard_name(name) for name in text.split(",") if name.strip())
    if not names:
        raise MindlarkError(
            "The channel list is empty.",
            f"Name channels, as in C3,Cz,C4, or a montage: {', '.join(MONTAGES)}.",
        )
    return names
