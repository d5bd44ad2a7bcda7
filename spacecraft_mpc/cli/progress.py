"""A progress bar of steps, on stderr."""

import sys
import time
from typing import Any


class StepProgress:
    """It shows only after `quiet_time` seconds. tqdm's own `delay` is newer than Ubuntu 22.04's."""

    def __init__(self, total: int, quiet_time: float = 0.0) -> None:
        self.done = 0
        self._total = total
        self._due = time.monotonic() + quiet_time
        self._bar: Any = None

    def __enter__(self) -> "StepProgress":
        self.advance(0)
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, steps: int) -> None:
        self.done += steps
        if self._bar is not None:
            self._bar.update(steps)
        elif time.monotonic() >= self._due:
            from tqdm import tqdm

            pause = 0.1 if sys.stderr.isatty() else 5.0  # s; a log keeps every line
            self._bar = tqdm(total=self._total, initial=self.done, unit="step", mininterval=pause)

    def reach(self, step: int) -> None:
        self.advance(step - self.done)
