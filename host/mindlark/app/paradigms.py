"""Choose: which paradigm the electrodes suit. The simulated person's are moved to suit one."""

import re
from collections.abc import Sequence
from typing import Any

from starlette.routing import BaseRoute

from mindlark.app.bench.workbench import Workbench
from mindlark.app.head import head_positions
from mindlark.app.web.api import Body, get, post
from mindlark.core import MindlarkError
from mindlark.core.channels import MONTAGES
from mindlark.decoding.ssvep.electrodes import electrode_notes, posterior_channels
from mindlark.sources.base import Source

_MOTOR = re.compile(r"(?:FC|C|CP)[1-6]")
_OCCIPITAL = re.compile(r"(?:P?O|I)[z\d]+")
_ENOUGH_FOR_LIGHTS = 4  # with fewer, a look is missed more often than a clench


def _for_ssvep(channels: Sequence[str]) -> Sequence[str]:
    """Those at the back of the head, unless they are all too high to be of much use."""
    try:
        behind = posterior_channels(channels, "The source")
    except MindlarkError:
        return ()
    return () if electrode_notes(behind) else behind


def _offer(bench: Workbench) -> dict[str, Any]:
    source = bench.feed.require_source()
    channels = source.streams[source.eeg_stream].channels

    def paradigm(best: Sequence[str], suited: Sequence[str], first: bool = False) -> dict[str, Any]:
        return {"suited": suited, "best": best, "positions": head_positions(best), "first": first}

    looks = len(list(filter(_OCCIPITAL.fullmatch, channels))) >= _ENOUGH_FOR_LIGHTS
    return {
        "clench": paradigm(channels, channels, not looks),
        "look": paradigm(MONTAGES["occipital"], _for_ssvep(channels), looks),
        "imagine": paradigm(MONTAGES["recommended"], list(filter(_MOTOR.fullmatch, channels))),
    }


class _MontageChange:
    """Moves the simulated person's electrodes to the back for looking, and then back again."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._moved: Source | None = None
        self._before: Sequence[str] = ()

    def fit(self, body: Body) -> Sequence[str] | None:
        """For a paradigm, or with none for another task. Returns the channels if they changed."""
        bench, paradigm = self._bench, body.text("way", default="")
        source = bench.events.kept("source")
        if not source or not source["simulated"] or bench.recording.name:
            return None
        if bench.events.kept("decoder"):  # which a new source would stop
            return None
        if paradigm != "look" and bench.feed.source is self._moved:
            channels = self._before
        elif (offer := _offer(bench).get(paradigm)) and not offer["suited"]:
            channels = offer["best"]
        else:
            return None
        bench.connect("sim", channels, source["rate_hz"])
        if paradigm == "look":
            self._moved, self._before = bench.feed.source, source["channels"]
        return channels


def routes(bench: Workbench) -> list[BaseRoute]:
    # The routes and their keys keep their released names.
    return [
        get("/api/ways", lambda _: _offer(bench)),
        post("/api/ways/fit", _MontageChange(bench).fit),
    ]
