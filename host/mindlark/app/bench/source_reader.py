"""A thread that reads one source, whatever the browsers do."""

import threading
from collections.abc import Callable

from mindlark.app.web.faults import explained
from mindlark.core import Chunk, Marker
from mindlark.sources.base import Source


class SourceReader:
    """`deliver` gets each read, empty ones too. `ended` gets the reason if the source stops."""

    def __init__(
        self,
        source: Source,
        deliver: Callable[[list[Chunk | Marker]], None],
        ended: Callable[[str], None],
    ) -> None:
        self._source, self._deliver, self._ended = source, deliver, ended
        self._halting = threading.Event()
        self._thread = threading.Thread(target=self._read, name="source reader", daemon=True)
        self._thread.start()

    def halt(self) -> None:
        """The source stays open."""
        self._halting.set()
        self._thread.join()

    def _read(self) -> None:
        try:
            while not self._halting.is_set():
                if (arrived := self._source.read()) is None:
                    self._ended(f"{self._source.name} has ended.")
                    return
                self._deliver(arrived)
        except Exception as error:
            self._ended(str(explained(error)))
