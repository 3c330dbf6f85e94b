"""Opening a source that may not be there yet."""

import time
from collections.abc import Callable

from mindlark.core.errors import AbsentError
from mindlark.sources.base import Source

_RETRY_S = 0.2


def wait_for_source(open_: Callable[[], Source], tell: Callable[[str], None]) -> Source:
    """Call `open_` until its source is there, and `tell` each different reason once.

    Only an `AbsentError` is waited out. A mistake, which time cannot cure, is raised at once.
    """
    told: set[str] = set()
    while True:
        try:
            return open_()
        except AbsentError as error:
            if error.cause not in told:
                told.add(error.cause)
                tell(f"{error.cause} Waiting for it.")
        time.sleep(_RETRY_S)
