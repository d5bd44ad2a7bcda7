"""Spreading a campaign's batches over local processes or a Dask cluster."""

import math
import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from ..children import follow_parent
from ..errors import FlightError, InputError
from .flying import Row, fly_runs
from .plan import Plan

_LARGEST_BATCH = 1000  # bounds memory, and what a kill can cost
_SMALL_CAMPAIGN_BATCHES = 4  # so that even a small campaign shows progress


def fly_campaign(
    plan: Plan, start: int, jobs: int, scheduler: str | None
) -> Generator[list[Row], None, None]:
    """The rows from run `start` on, batch by batch and in order."""
    if start == plan.total:
        return
    if jobs == 1 and not scheduler:
        yield from (fly_runs(plan, runs) for runs in _batches(start, plan.total, 1))
        return
    with _cluster(scheduler) if scheduler else _pool(jobs) as (executor, workers):
        pending: deque[Any] = deque()
        for runs in _batches(start, plan.total, workers):
            pending.append(executor.submit(fly_runs, plan, runs))
            if len(pending) > 2 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _batches(start: int, total: int, workers: int) -> Iterator[range]:
    parts = workers if total >= _LARGEST_BATCH else max(workers, _SMALL_CAMPAIGN_BATCHES)
    size = min(_LARGEST_BATCH, math.ceil((total - start) / parts))
    return (range(first, min(first + size, total)) for first in range(start, total, size))


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    follow_parent(parent)


@contextmanager
def _pool(jobs: int) -> Iterator[tuple[Any, int]]:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(
        jobs, multiprocessing.get_context("spawn"), _start_worker, (os.getpid(),)
    )
    try:
        yield pool, jobs
    except BrokenExecutor as error:
        raise FlightError("a worker died; the same command resumes the campaign") from error
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()  # else an interrupted campaign would wait for its batches
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Any, int]]:
    """Dask runs a lost worker's batches again on the others."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('--scheduler: needs Dask; pip install ".[dask]"') from error
    try:
        client = Client(address, timeout="10s", set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: cannot be reached: {error}") from error
    with client:
        try:
            yield client, max(sum(client.nthreads().values()), 1)
        except Exception as error:  # Dask's own, or a worker's that lacks this package
            cause = f"{type(error).__name__}: {error}"
            raise FlightError(f"the cluster failed ({cause}); the same command resumes") from error
