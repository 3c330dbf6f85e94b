"""Named frequency bands: two ready sets, or the user's own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from mindlark.core import MindlarkError

_NUMBER = r"\s*(\d+\.?\d*|\.\d+)\s*"
_BAND_TEXT = re.compile(rf"\s*([^=\s][^=]*?)\s*={_NUMBER}-{_NUMBER}")
_REMEDY = "Give classic, fine, or your own bands in Hz, such as mu=8-12,beta=13-30."


@dataclass(frozen=True)
class Band:
    name: str
    low_hz: float
    high_hz: float

    def __post_init__(self) -> None:
        if not 0 < self.low_hz < self.high_hz:
            raise MindlarkError(
                f"The band {self.label} does not run upward from above 0 Hz.",
                "Put the lower edge first, and keep it above 0.",
            )

    @property
    def label(self) -> str:
        return f"{self.name} ({self.low_hz:g}-{self.high_hz:g} Hz)"

    def fits(self, rate_hz: float) -> bool:
        return self.high_hz < rate_hz / 2

    def require_fit(self, rate_hz: float) -> None:
        if not self.fits(rate_hz):
            raise MindlarkError(
                f"The band {self.label} is too high for a signal sampled at {rate_hz:g} Hz.",
                f"Choose bands below {rate_hz / 2:g} Hz.",
            )


BAND_SETS = {
    "classic": (
        Band("delta", 1, 4),
        Band("theta", 4, 8),
        Band("alpha", 8, 13),
        Band("beta", 13, 30),
        Band("gamma", 30, 45),
    ),
    "fine": (
        Band("theta1", 3.5, 5.8),
        Band("theta2", 5.9, 7.4),
        Band("alpha1", 7.5, 9.4),
        Band("alpha2", 9.5, 10.7),
        Band("alpha3", 10.8, 13.5),
        Band("beta1", 13.6, 25),
        Band("beta2", 25.1, 40),
    ),
}


def parse_bands(bands: str | Sequence[Band]) -> tuple[Band, ...]:
    """Read `classic`, `fine` or `name=low-high,...`. Ready-made bands pass through."""
    if isinstance(bands, str):
        ready = BAND_SETS.get(bands.strip().lower())
        bands = ready or [_parse_band(text) for text in bands.split(",")]
    names = [band.name for band in bands]
    if not names:
        raise MindlarkError("No band was given.", _REMEDY)
    for name in names:
        if names.count(name) > 1:
            raise MindlarkError(f"Two bands are named {name!r}.", "Give each its own name.")
    return tuple(bands)


def _parse_band(text: str) -> Band:
    match = _BAND_TEXT.fullmatch(text)
    if not match:
        raise MindlarkError(f"{text.strip()!r} is not a band.", _REMEDY)
    return Band(match[1], float(match[2]), float(match[3]))
