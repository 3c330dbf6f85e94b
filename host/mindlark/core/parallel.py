"""Independent pieces of long work, on every core or on a Dask cluster."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import joblib

from mindlark.core.errors import MindlarkError
from mindlark.core.extras import import_extra

Result = TypeVar("Result")
Progress = Callable[[int, int], None]  # tasks done, tasks in all

_CONNECT_TIMEOUT_S = 10


def run_tasks(
    work: Callable[..., Result],
    tasks: Sequence[tuple[Any, ...]],
    *,
    shared: tuple[Any, ...] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Iterator[tuple[int, Result]]:
    """Yield `(position, work(*shared, *task))` for each task, in the order that they finish.

    `work` is a module-level function. `shared` goes to each Dask worker once, not once a task.
    `jobs` is the number of local processes: one per core by default, and 1 stays in this one.
    Tasks start in order, so put the slowest first.
    """
    if jobs is not None and jobs < 1:
        raise MindlarkError(f"--jobs {jobs} leaves nothing to do the work.", "Give 1 or more.")
    if progress:
        progress(0, len(tasks))
    if not tasks:
        return
    if scheduler:
        results = _on_cluster(work, tasks, shared, scheduler)
    else:
        n_jobs, call = min(jobs or joblib.cpu_count(), len(tasks)), joblib.delayed(_numbered)
        # Batches sized on quick tasks would leave one core alone with the slow ones.
        pool = joblib.Parallel(n_jobs, return_as="generator_unordered", batch_size=1)
        results = pool(call(at, work, *shared, *task) for at, task in enumerate(tasks))
    for done, result in enumerate(results, start=1):
        yield result
        if progress:
            progress(done, len(tasks))


def _numbered(position: int, work: Callable[..., Result], *arguments: Any) -> tuple[int, Result]:
    return position, work(*arguments)


def _unpacked(work: Callable[..., Result], shared: "_Parcel", task: "_Parcel") -> Result:
    return work(*shared.contents, *task.contents)


class _Parcel:
    """Keeps Dask from reading tuples and strings among the arguments as parts of its graph."""

    def __init__(self, contents: tuple[Any, ...]) -> None:
        self.contents = contents


def _on_cluster(
    work: Callable[..., Result],
    tasks: Sequence[tuple[Any, ...]],
    shared: tuple[Any, ...],
    scheduler: str,
) -> Iterator[tuple[int, Result]]:
    distributed = import_extra("distributed", "cluster", "--scheduler")
    remedy = "Start `dask scheduler` and a `dask worker`, and give the address: tcp://HOST:8786."
    if not re.fullmatch(r"(\w+://)?\S+:\d+", scheduler):
        raise MindlarkError(f"{scheduler!r} is not a scheduler's address.", remedy)
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MindlarkError(f"No Dask scheduler answers at {scheduler}.", remedy) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT_S)
        except TimeoutError as error:
            raise MindlarkError(f"The scheduler at {scheduler} has no workers.", remedy) from error
        parcel = client.scatter(_Parcel(shared), broadcast=True, hash=False)
        positions = {
            client.submit(_unpacked, work, parcel, _Parcel(task), pure=False): position
            for position, task in enumerate(tasks)
        }
        for future in distributed.as_completed(positions, loop=client.loop):
            yield positions[future], future.result()
