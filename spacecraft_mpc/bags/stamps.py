"""Putting the topics of someone else's bag on one clock."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model.signals import NANOSECONDS
from ..model.vectors import Array

_SAME_CLOCK = NANOSECONDS


@dataclass(frozen=True)
class Times:
    """Of each message of a topic, in nanoseconds."""

    logged: Array
    stamps: Array

    @property
    def is_stamped(self) -> bool:
        """A driver that does not stamp leaves zero, or one time, on all."""
        distinct = len(np.unique(self.stamps))
        return bool(self.stamps.any()) if len(self.stamps) == 1 else distinct > 1

    @property
    def is_steady(self) -> bool:
        """Whether its clock was never set back."""
        return self.is_stamped and bool(np.diff(self.stamps).min(initial=0) > -_SAME_CLOCK // 2)


class FlightClock:
    """The sensors' own clock if they share one, as under simulated time, and else the log's."""

    def __init__(self, sensors: Sequence[Times]) -> None:
        self._pacer: Times | None = sensors[0]
        if not all(times.is_steady for times in sensors) or not all(map(self.agrees, sensors)):
            self._pacer = None

    def at(self, logged: Array) -> Array:
        """Its reading at these log times."""
        if not (pacer := self._pacer):
            return logged
        last = np.maximum(np.searchsorted(pacer.logged, logged, side="right") - 1, 0)
        return np.asarray(pacer.stamps[last] + (logged - pacer.logged[last]))

    def agrees(self, times: Times) -> bool:
        offset = np.median(np.abs(times.stamps - self.at(times.logged)))
        return times.is_steady and bool(offset <= _SAME_CLOCK)
