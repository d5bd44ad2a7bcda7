"""Matching messages by stamp, so that each simulated step is taken exactly once."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

_MAX_WAITING = 1024


class Turn(Enum):
    NEXT = auto()
    AFTER_GAP = auto()
    FIRST = auto()  # of all, or since time jumped back
    REPEAT = auto()  # the sender has missed the answer


@dataclass(frozen=True)
class Step:
    stamp: int
    values: dict[str, Any]
    turn: Turn


class Lockstep:
    """Queues a step in `ready` once every topic has a message with its stamp."""

    def __init__(self, topics: Sequence[str], period: int) -> None:
        self._count, self._period = len(topics), period
        self._partial: dict[int, dict[str, Any]] = {}
        self._last: int | None = None
        self._straggler: Step | None = None
        self.ready: deque[Step] = deque(maxlen=_MAX_WAITING)

    @property
    def backlog(self) -> int:
        """How far the newest unmatched message is past the last step, in nanoseconds."""
        return 0 if self._last is None else max(self._partial, default=self._last) - self._last

    def add(self, topic: str, stamp: int, value: Any) -> None:
        values = self._partial.setdefault(stamp, {})
        values[topic] = value
        if len(values) == self._count:
            self._complete(stamp, self._partial.pop(stamp))
        elif len(self._partial) > _MAX_WAITING:
            del self._partial[next(iter(self._partial))]
        # The second old step need not be whole: its reference waits for the answer to the first.
        first, last = self._straggler, self._last or 0
        if first and any(first.stamp < waiting < last for waiting in self._partial):
            self._queue(first)

    def _complete(self, stamp: int, values: dict[str, Any]) -> None:
        if self._last is not None and stamp < self._last:
            # One old step is a straggler. A second shows that time has jumped back.
            first, self._straggler = self._straggler, Step(stamp, values, Turn.FIRST)
            if first is None or stamp < first.stamp:
                return
            self._queue(first)
        if self._last is None:
            self._queue(Step(stamp, values, Turn.FIRST))
        elif stamp == self._last:
            self._queue(Step(stamp, values, Turn.REPEAT))
        elif stamp - self._last > 0.99 * self._period:  # a faster sensor is thinned out
            late = stamp - self._last > 1.5 * self._period
            self._queue(Step(stamp, values, Turn.AFTER_GAP if late else Turn.NEXT))

    def _queue(self, step: Step) -> None:
        self.ready.append(step)
        self._last, self._straggler = step.stamp, None
        for stamp in [stamp for stamp in self._partial if stamp < step.stamp]:
            del self._partial[stamp]
