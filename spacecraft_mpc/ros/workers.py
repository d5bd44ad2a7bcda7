"""A process of a node's own, for work that would hold up its steps."""

import multiprocessing
import os
from collections.abc import Callable
from concurrent import futures
from typing import Any, TypeVar

from ..children import follow_parent

Result = TypeVar("Result")
_NICENESS = 10


class Worker:
    """It starts at its first job, and again if it has died."""

    def __init__(self) -> None:
        self._pool: futures.ProcessPoolExecutor | None = None

    def submit(self, job: Callable[..., Result], *arguments: Any) -> "futures.Future[Result]":
        try:
            return self._started().submit(job, *arguments)
        except futures.BrokenExecutor:
            self.close()
            return self._started().submit(job, *arguments)

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)
        self._pool = None

    def _started(self) -> futures.ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")  # a fork would copy the middleware's locks
        self._pool = self._pool or futures.ProcessPoolExecutor(1, context, _serve, (os.getpid(),))
        return self._pool


def _serve(parent: int) -> None:
    os.setsid()  # Ctrl-C is for the node, which then ends this
    follow_parent(parent)
    os.nice(_NICENESS)
