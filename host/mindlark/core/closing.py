"""Releasing a port, file or process: after a `with` block, or when opening it fails half way."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self


class Closing(ABC):
    """A context manager that closes itself."""

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


@contextmanager
def on_failure(release: Callable[[], object]) -> Iterator[None]:
    """Call `release` if the block raises anything, Ctrl-C included."""
    try:
        yield
    except BaseException:
        release()
        raise
