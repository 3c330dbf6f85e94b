"""Finding the one recording that spoils a training."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from mindlark.core import Advice, MindlarkError, Recording
from mindlark.training.options import TrainingOptions


@contextmanager
def naming_odd_file(
    attempt: Callable[[Sequence[Recording], TrainingOptions], object],
    recordings: Sequence[Recording],
    options: TrainingOptions,
) -> Iterator[None]:
    """If `attempt` works without one of the recordings, an error's remedy is to leave that out."""
    try:
        yield
    except MindlarkError as error:
        # A file that is held out is named though it is not at fault, so the shortest is tried too.
        by_length = sorted(recordings, key=lambda item: len(item.markers)) * (len(recordings) > 1)
        named = [item for item in by_length if item.name in error.cause]
        for odd in dict.fromkeys([*named[:2], *by_length[:2]]):
            others = [item for item in recordings if item is not odd]
            # Mindlark's own recordings lack the markers that were named for a foreign one.
            is_named_for = options.events and not odd.events and all(r.events for r in others)
            asked = replace(options, events=None, rest=None) if is_named_for else options
            with suppress(MindlarkError):
                attempt(others, asked)
                cure = f"leave out {odd.name}{' and its markers' * bool(is_named_for)}."
                if is_named_for or "--" in error.remedy:  # an option may cure it too
                    error.remedy = Advice(error.remedy, f" Or else {cure}")
                else:
                    error.remedy = f"The other recordings can train, so {cure}"
                break
        raise
