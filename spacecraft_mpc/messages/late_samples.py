"""Attitude samples that arrive after their time, carried forward on the gyro. Times are ns."""

from collections import deque

import numpy as np

from ..model import attitude
from ..model.signals import NANOSECONDS
from ..model.vectors import Array

_MAX_WAITING = 1024


class LateSamples:
    """`span` is how late a sample may be."""

    def __init__(self, span: int) -> None:
        self._span = span
        self._waiting: deque[tuple[int, Array]] = deque(maxlen=_MAX_WAITING)
        self._rates: deque[tuple[int, Array]] = deque()
        self._taken, self._sample = -1, np.zeros((4, 1))

    def check(self, stamp: int, now: int) -> None:
        """Raises ValueError for a sample that cannot be carried to the present."""
        if abs(now - stamp) > self._span:
            age = (now - stamp) / NANOSECONDS
            raise ValueError(f"its stamp is {age:.3f} s old; check the sender's clock")

    def add(self, stamp: int, sample: Array) -> None:
        while self._waiting and self._waiting[-1][0] >= stamp:  # a repeat, or time has gone back
            self._waiting.pop()
        self._waiting.append((stamp, sample))

    def has(self, stamp: int) -> bool:
        """Whether a sample of this time or later is waiting."""
        return bool(self._waiting) and self._waiting[-1][0] >= stamp

    def forget_motion(self) -> None:
        """After a gap in the gyro's rates, no sample from before can be used."""
        self._rates.clear()
        self._sample = np.zeros((4, 1))

    def at(self, stamp: int, rate: Array) -> Array:
        """The newest sample, as it would be at this step; or else the last result again."""
        self._rates.append((stamp, rate))
        while self._rates[0][0] < stamp - self._span:
            self._rates.popleft()
        newest = None
        while self._waiting and self._waiting[0][0] <= stamp:
            newest = self._waiting.popleft()
        if newest and (newest[0] > self._taken or len(self._rates) == 1):
            self._taken, self._sample = newest[0], self._carry(*newest)
        return self._sample

    def _carry(self, taken: int, sample: Array) -> Array:
        start, earlier = taken, self._rates[0][1]
        for end, rate in self._rates:
            if end > start:
                seconds = (end - start) / NANOSECONDS
                start, sample = end, attitude.turned(sample, 0.5 * seconds * (earlier + rate))
            earlier = rate
        return sample
