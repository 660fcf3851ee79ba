"""Spreads independent jobs over the cores, or over a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed

from crossbuck.base import collector, progress
from crossbuck.base.errors import InputError, ToolError

T = TypeVar("T")
_CONNECT_S = 10


def spread(
    work: Callable[..., T],
    calls: Sequence[tuple[Any, ...]],
    *,
    doing: str,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[T]:
    """`work(*call)` for each call, in order. `jobs` is the number of processes; None is all."""
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be 1 or more, not {jobs}")
    if not calls:
        return
    if scheduler is None:
        pool = Parallel(n_jobs=min(jobs or cpu_count(), len(calls)), return_as="generator")
        outcomes = pool(delayed(_call)(partial(work, *call)) for call in calls)
    else:
        outcomes = _on_cluster(work, calls, scheduler)
    progress.say(f"{doing}: 0 of {len(calls)}")
    for done, outcome in enumerate(outcomes, start=1):
        progress.say(f"{doing}: {done} of {len(calls)}")
        yield outcome


def _on_cluster(
    work: Callable[..., T], calls: Sequence[tuple[Any, ...]], address: str
) -> Iterator[T]:
    """Workers need the same release of Crossbuck. Each builds what it needs in its own cache."""
    try:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm.core import CommClosedError
    except ImportError:
        raise ToolError("--scheduler needs Dask; install crossbuck with its extra [dask]") from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except ValueError as error:
        raise InputError(f"--scheduler: {address!r} is not an address: {error}") from None
    except OSError:
        raise ToolError(f"no Dask scheduler answers at {address}") from None
    try:
        with client:
            if not client.nthreads():
                progress.say("Waiting for a Dask worker")
            # Bound in advance, since Dask would look into the arguments for tasks of its own.
            bound = (partial(work, *call) for call in calls)
            futures = deque(client.submit(_call, job, pure=False) for job in bound)
            while futures:  # The cluster keeps a result for as long as its future is kept.
                yield futures.popleft().result()
    except KilledWorker:
        raise ToolError("a job keeps killing its Dask worker; see the worker's log") from None
    except (CancelledError, ClosedClientError, CommClosedError):
        raise ToolError(
            f"the Dask scheduler at {address} was lost, or it cancelled the work; see its log"
        ) from None


def _call(job: Callable[[], T]) -> T:
    with collector.relaxed():
        return job()
