"""A process of a node's own, for work that would hold up its steps."""

import multiprocessing
import os
from collections.abc import Callable
from concurrent import futures
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from ...children import follow_parent

Result = TypeVar("Result")
_NICENESS = 10


class Worker:
    """It starts at its first job, and again if it has died."""

    def __init__(self) -> None:
        self._pool: futures.ProcessPoolExecutor | None = None
        self._processes: set[BaseProcess] = set()

    def submit(self, job: Callable[..., Result], *arguments: Any) -> "futures.Future[Result]":
        if self._pool:
            with suppress(futures.BrokenExecutor):
                return self._pool.submit(job, *arguments)
        self.close()
        context = multiprocessing.get_context("spawn")  # a fork would copy the middleware's locks
        others = set(multiprocessing.active_children())
        self._pool = futures.ProcessPoolExecutor(1, context, _serve, (os.getpid(),))
        future = self._pool.submit(job, *arguments)
        self._processes = set(multiprocessing.active_children()) - others
        return future

    def close(self) -> None:
        for process in self._processes:
            process.kill()  # else the node would wait for a job that no one wants
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        self._pool, self._processes = None, set()


def _serve(parent: int) -> None:
    os.setsid()  # Ctrl-C is for the node, which then ends this
    follow_parent(parent)
    os.nice(_NICENESS)
