"""How a tool's table is described: what each of its columns means."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from mindlark.core import StreamKind


@dataclass(frozen=True)
class TimeColumn:
    """`unit_s` is None where the values have to tell."""

    unit_s: float | None = None


@dataclass(frozen=True)
class SignalColumn:
    """The file's values times `scale` are in `unit`.

    A "counter" numbers the samples. "filled_in" is not 0 where the tool made up a lost sample.
    """

    name: str
    kind: StreamKind
    unit: str = ""
    scale: float = 1.0
    rails: tuple[float, float] | None = None
    role: Literal["counter", "filled_in"] | None = None


@dataclass(frozen=True)
class MarkerColumn:
    """With `is_held`, equal neighbours are one marker. With `has_zero`, 0 is a label too.

    With `is_listed`, a cell lists codes between colons, and the next two their times and lengths.
    """

    is_held: bool = False
    has_zero: bool = False
    is_listed: bool = False


Column = TimeColumn | SignalColumn | MarkerColumn | None  # None is left unread


@dataclass(frozen=True)
class Dialect:
    """`columns` is given a header that `is_header` accepted, and finds its time column, if any.

    A tool has one `rate_hz`, or some `usual_rates_hz` that the stamps choose from. With a
    `too_slow_remedy`, a table far slower than those is refused.
    """

    is_header: Callable[[Sequence[str]], bool]
    columns: Callable[[Sequence[str]], list[Column]]
    rate_hz: float | None = None
    usual_rates_hz: tuple[float, ...] = ()
    too_slow_remedy: str = ""
    may_omit_last_marker: bool = False
