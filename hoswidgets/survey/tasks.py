"""Hand independent tasks to threads or to a Dask cluster, and take their results back in order."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from tqdm import tqdm

from ..statistics.threads import as_task, cores
from ..values.checks import InputError

Result = TypeVar("Result")
# True draws a bar. A function gets the share done, and may raise to stop the work.
Progress = bool | Callable[[float], None]
_WAVE = 8  # tasks in flight per thread: enough to keep it busy, few enough to bound the memory
_MOST_THREADS = 8


def _is_piped() -> bool:
    """A notebook's stream is no terminal either, but somebody is watching it."""
    return not (sys.stderr and sys.stderr.isatty()) and "ipykernel" not in sys.modules


@contextmanager
def _ticker(progress: Progress, total: int, label: str) -> Iterator[Callable[..., None]]:
    with tqdm(total=total, desc=label, disable=progress is not True or _is_piped(), leave=False, unit="part") as bar:
        done = iter(range(1, total + 1))

        def tick(*_: Any) -> None:
            bar.update()
            if callable(progress):
                progress(next(done) / total)

        yield tick


def share_of(progress: Progress, first: float, last: float) -> Progress:
    """For a stage that makes up this part of the whole."""
    return (lambda done: progress(first + done * (last - first))) if callable(progress) else progress


def _run(task: Callable[[], Result]) -> Result:
    with as_task():
        return task()


def run_tasks(
    tasks: Iterable[Callable[[], Result]], total: int, *, scheduler: Any, progress: Progress, label: str
) -> Iterator[Result]:
    """Run on local threads, or on the cluster that `scheduler` (a client or an address) leads to.

    Results come in the order of the tasks, so sums of them do not depend on who ran what.
    """
    with ExitStack() as stack:
        tick = stack.enter_context(_ticker(progress, total, label))
        if scheduler is None:
            yield from _on_threads(iter(tasks), tick)
        else:
            yield from _on_cluster(iter(tasks), tick, _client(scheduler, stack))


def check_scheduler(scheduler: Any) -> None:
    if scheduler is not None:
        with ExitStack() as stack:
            _client(scheduler, stack)


def _on_threads(tasks: Iterator[Callable[[], Result]], tick: Callable[..., None]) -> Iterator[Result]:
    threads = min(_workers_allowed() or cores(), _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        try:
            pending = deque(pool.submit(_run, task) for task in islice(tasks, _WAVE * threads))
            while pending:
                result = pending.popleft().result()
                pending.extend(pool.submit(_run, task) for task in islice(tasks, 1))
                tick()
                yield result
        finally:  # an interrupt waits for the running tasks, and leaves none behind
            pool.shutdown(cancel_futures=True)


def _workers_allowed() -> int | None:
    """Dask's own setting, from its configuration where it is in use and otherwise from the environment."""
    dask, given = sys.modules.get("dask"), os.environ.get("DASK_NUM_WORKERS", "")
    return (dask and dask.config.get("num_workers", None)) or (int(given) if given.isdigit() else None)


def _on_cluster(tasks: Iterator[Callable[[], Result]], tick: Callable[..., None], client: Any) -> Iterator[Result]:
    def submit(count: int) -> list[Any]:
        return [client.submit(partial(_run, task), pure=False) for task in islice(tasks, count)]

    pending = submit(_WAVE * max(sum(client.nthreads().values()), 1))
    try:
        while pending:
            result = pending[0].result()
            pending = pending[1:] + submit(1)
            tick()
            yield result
    finally:
        client.cancel(pending)


def _client(scheduler: Any, stack: ExitStack) -> Any:
    if hasattr(scheduler, "submit") and hasattr(scheduler, "nthreads"):
        return scheduler
    if not isinstance(scheduler, str) and not hasattr(scheduler, "scheduler_address"):
        raise InputError(f"scheduler must be a dask.distributed Client or its address; got {scheduler!r}.")
    try:
        from distributed import Client

        return stack.enter_context(Client(scheduler, timeout=10, set_as_default=False))
    except ImportError as error:
        raise InputError("A cluster needs the package 'distributed'. Install hoswidgets[cluster].") from error
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler!r} ({error}). Check the address.") from error
