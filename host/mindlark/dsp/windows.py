"""Band covariances of a trailing window, updated every hop."""

from dataclasses import dataclass

import numpy as np

from mindlark.core import Floats
from mindlark.dsp.filters import FilterBank
from mindlark.dsp.hops import Hop


@dataclass(frozen=True, eq=False)
class Window:
    """`covariances` is shaped (n_bands, n_channels, n_channels), in square microvolts.

    `recent` is the same for the newest hops alone, if they were asked for.
    """

    end_s: float
    covariances: Floats
    fault: str | None
    recent: Floats | None = None


class CovarianceWindows:
    """`taper` weights the window's hops, oldest first; its length is the window's."""

    def __init__(self, bank: FilterBank, taper: Floats, recent_hops: int = 0) -> None:
        self._bank = bank
        self._length = len(taper)
        is_recent = np.arange(len(taper))[::-1] < recent_hops
        tapers = np.array([taper] + [is_recent] * bool(recent_hops), np.float64)
        # Twice over, so that a slice lines up with the ring wherever its head is.
        self._weights = np.tile(tapers / tapers.sum(axis=1, keepdims=True), 2)
        self._ring = np.empty(0)
        self._hops = 0
        self._fault: str | None = None
        self._fault_ends_at_hop = 0

    def advance(self, hop: Hop) -> Window | None:
        """The window that ends with `hop`, or None until the first one is full."""
        filtered = self._bank.advance(hop.samples)
        products = filtered.transpose(0, 2, 1) @ filtered
        if self._hops == 0:
            self._ring = np.zeros((self._length, products.size))
        self._ring[self._hops % self._length] = products.ravel()
        self._hops += 1
        if hop.fault is not None:
            self._fault, self._fault_ends_at_hop = hop.fault, self._hops + self._length
        if self._hops < self._length:
            return None
        start = self._length - self._hops % self._length
        totals = self._weights[:, start : start + self._length] @ self._ring / len(hop.samples)
        totals = totals.reshape(-1, *products.shape)
        fault = self._fault if self._hops < self._fault_ends_at_hop else None
        return Window(hop.end_s, totals[0], fault, totals[1] if len(totals) > 1 else None)
