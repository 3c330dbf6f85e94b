"""Electrode names: one spelling for each, and the montages that Mindlark knows."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from mindlark.core.errors import MindlarkError

MONTAGES: dict[str, tuple[str, ...]] = {
    "recommended": ("FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz"),
    "central": ("Cz", "C1", "C2", "C3", "C4", "CP1", "CP2", "Fpz"),
    "ultracortex": ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"),
    "occipital": ("Oz", "O1", "O2", "PO3", "POz", "PO7", "PO8", "PO4"),
}
IMAGERY_MONTAGES = {name: MONTAGES[name] for name in ("recommended", "central", "ultracortex")}

_OLD_SPELLINGS = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_PREFIX = re.compile(r"^EEG(?:[ .:]+|[_-](?=[a-z]{1,2}(?:z|\d+)(?![a-z])))", re.IGNORECASE)
_REFERENCED = re.compile(r"([a-z]+\d*)\.* ?[-_:/ ] ?(.+)", re.IGNORECASE)
# Cz may also be the second electrode of a bipolar pair, but no montage then repeats the first.
_COMMON_REFERENCE = re.compile(
    r"ref\w*|rf|c?le|lm|avg?|ave(?:rage)?|c?ar|cms|cz|(?:[am][12][-+/_ ]?){1,2}|[am]12|"
    r"(?:linked[ _]?)?(?:ears?|mastoids?)|gnd|org|orig",
    re.IGNORECASE,
)
_UNQUOTABLE = re.compile(r"[,=\"$`\\!%\x00-\x1f\u201c-\u201e]")
_TEN_TEN = re.compile(r"(FP|AF|FC|FT|CP|TP|PO|[NFCTPOIAM])(Z|10|[1-9])")


@lru_cache(maxsize=4096)
def standard_name(name: str) -> str:
    """'EEG t3..' becomes 'T7'. A name outside the 10-10 system only loses its padding."""
    bare = _PREFIX.sub("", name.strip()).strip(". ")
    match = _TEN_TEN.fullmatch(_OLD_SPELLINGS.get(bare.upper(), bare.upper()))
    if match is None:
        return bare or name
    return match[1].replace("FP", "Fp") + match[2].lower()


def _site_and_reference(name: str) -> tuple[str, str]:
    """('T7', 'Ref') for 'EEG T3-Ref'. The site is empty if the name holds no electrode."""
    spelled = standard_name(name)
    if _TEN_TEN.fullmatch(spelled.upper()):
        return spelled, ""
    if (match := _REFERENCED.fullmatch(spelled)) is None:
        return "", ""
    site, reference = map(standard_name, match.groups())
    is_reference = _COMMON_REFERENCE.fullmatch(reference) or _TEN_TEN.fullmatch(reference.upper())
    return (site, reference) if is_reference and _TEN_TEN.fullmatch(site.upper()) else ("", "")


def electrode(name: str) -> str:
    """The 10-10 electrode that a channel was recorded from, as O1 for 'O1-Ref', or nothing."""
    return _site_and_reference(name)[0]


def is_scalp_electrode(name: str) -> bool:
    return bool(electrode(name))


def is_auxiliary(name: str) -> bool:
    """A Muse's spare input. It counts as an electrode only when the user names it."""
    return "aux" in name.casefold()


@lru_cache(maxsize=4096)
def channel_key(name: str) -> str:
    """Equal for every spelling of one channel. A bipolar pair keeps both of its electrodes."""
    site, reference = _site_and_reference(name)
    return (site if _COMMON_REFERENCE.fullmatch(reference) else standard_name(name)).casefold()


def _position(available: Sequence[str], name: str) -> int | None:
    """The closest spelling wins, so that C3-A1 and C3-A2 stay apart."""
    for spell in (_exact_key, channel_key):
        spelled = list(map(spell, available))
        if spell(name) in spelled:
            return spelled.index(spell(name))
    pairs = [at for at, held in enumerate(available) if electrode(held) == standard_name(name)]
    return pairs[0] if len(pairs) == 1 else None


def _exact_key(name: str) -> str:
    return standard_name(name).casefold()


def has_channels(available: Sequence[str], wanted: Sequence[str]) -> bool:
    return all(_position(available, name) is not None for name in wanted)


def find_channels(available: Sequence[str], wanted: Sequence[str], where: str) -> list[int]:
    """The position of each wanted channel. `where` names the file or source in the error."""
    found = [_position(available, name) for name in wanted]
    if missing := [name for name, at in zip(wanted, found, strict=True) if at is None]:
        raise MindlarkError(
            f"{where} has no channel {', '.join(missing)}.",
            f"Its channels are: {', '.join(map(standard_name, available))}.",
        )
    return [at for at in found if at is not None]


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


def quotable(name: str) -> str:
    """Without what would split a list of names, or mean something to a shell in double quotes."""
    return _UNQUOTABLE.sub("_", name)


def filled_flag(items: Iterable[str | tuple[str, str]]) -> str:
    """--channel-names as it is typed, from names, or pairs of a channel and what it is."""
    parts = ((item,) if isinstance(item, str) else item for item in items)
    text = ",".join("=".join(map(quotable, part)) for part in parts)
    return f'--channel-names "{text}"'


def naming_advice(names: Sequence[str], montage: str) -> str:
    """For channels that are not named as electrodes. Only the user knows where they were."""
    unnamed = [name for name in names if not is_scalp_electrode(name)]
    spare = [name for name in MONTAGES[montage] if not has_channels(names, [name])]
    if not (pairs := list(zip(unnamed, spare, strict=False))):
        return ""
    return f" To name a file's electrodes, put yours in {filled_flag(pairs)}."
