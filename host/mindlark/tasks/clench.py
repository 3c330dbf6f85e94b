"""Cues to clench the jaw."""

from collections.abc import Iterator
from itertools import count

from mindlark.core import Marker
from mindlark.tasks.descriptions import CLENCH
from mindlark.tasks.imagery import REST

LEAD_IN_S = 3.0
CUE_S, GAP_S = 1.0, 2.0  # any closer, and the clenches would be taken for chewing
REST_S = 8.0
CLENCHES_A_REST = 6
CHECK_CUES = CLENCHES_A_REST + 1


def clench_cues() -> Iterator[Marker]:
    """Without end: six clenches and a rest, which make one check of half a minute."""
    time_s = LEAD_IN_S
    for number in count(1):
        label, duration_s = (CLENCH.name, CUE_S) if number % CHECK_CUES else (REST, REST_S)
        yield Marker(time_s, label, duration_s)
        time_s += duration_s + GAP_S
