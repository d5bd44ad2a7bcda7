"""When to step in real time. All times are nanoseconds."""

_WINDOW = 0.25  # periods either side of the due time
_PULL = 0.1  # of a step's lateness that the next due time takes over


class Pacer:
    """Keeps the control rate whatever the sensor's, and locks on to a sensor of the same rate.

    A sample that arrives near the due time is answered at once, which keeps latency low.
    If none does, the step is taken at the end of that window, on the latest sample.
    """

    def __init__(self, period: int) -> None:
        self._period = period
        self._due: int | None = None
        self.deadline_misses = 0

    def accepts_sample(self, now: int) -> bool:
        return self._due is None or now >= self._due - _WINDOW * self._period

    def is_overdue(self, now: int) -> bool:
        return self._due is None or now >= self._due + _WINDOW * self._period

    def stepped(self, now: int) -> None:
        late = 0 if self._due is None else now - self._due
        if late > self._period:
            self.deadline_misses += late // self._period
            late = 0
        self._due = now + self._period - round((1.0 - _PULL) * late)

    def reset(self) -> None:
        self._due = None
