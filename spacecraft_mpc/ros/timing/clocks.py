"""The two ways of telling the time, and so of telling that an input is too old."""

import time
from collections.abc import Mapping

from rclpy.node import Node

from ...model.signals import NANOSECONDS

_LEAST_SKEW = NANOSECONDS // 10
_LEAST_STEP = NANOSECONDS // 50  # of the system's clock, that counts as one
_LONGEST_PAUSE = 2 * NANOSECONDS  # of /clock, before it counts as dead


class LockstepClock:
    """The time is the newest stamp."""

    is_real = False

    def __init__(self) -> None:
        self._stamps: dict[str, int] = {}

    def now(self) -> int:
        return max(self._stamps.values(), default=0)

    def admit(self, topic: str, stamp: int) -> int:
        """Returns the message's age."""
        self._stamps[topic] = stamp
        return 0

    def has_stalled(self) -> bool:
        return False


class RealTimeClock:
    """The node's clock, watched against a steady one.

    `rewound` is set when simulated time goes back, and `stepped` adds up the steps of the system's.
    """

    is_real = True

    def __init__(self, node: Node, timeouts: Mapping[str, int]) -> None:
        self._clock, self._timeouts = node.get_clock(), timeouts
        self._is_simulated = bool(node.get_parameter("use_sim_time").value)
        self._stamps: dict[str, int] = {}
        self._last: int | None = None
        self._read_from = self._read_until = self._moved_at = time.monotonic_ns()
        self.rewound, self.stepped, self.jumps = False, 0, 0

    def now(self) -> int:
        before = time.monotonic_ns()
        now, after = int(self._clock.now().nanoseconds), time.monotonic_ns()
        passed = 0 if self._last is None else now - self._last
        # Each reading lies between two of the steady clock, however the process was held up.
        least, most = before - self._read_until, after - self._read_from
        is_steady = self._last is None or least - _LEAST_STEP < passed < most + _LEAST_STEP
        if self._is_simulated and passed < 0:
            self.rewound = True
            self._jump()
        elif not (self._is_simulated or is_steady):
            self.stepped += passed - (least + most) // 2
            self._jump()
        self._last, self._read_from, self._read_until = now, before, after
        self._moved_at = after if passed else self._moved_at
        return now

    def admit(self, topic: str, stamp: int) -> int:
        """Returns the message's age. Raises ValueError if it is not to be used."""
        age, timeout = self.now() - stamp, self._timeouts[topic]
        if not -max(timeout, _LEAST_SKEW) <= age <= timeout:
            raise ValueError(
                f"its stamp is {age / NANOSECONDS:.3f} s old; "
                "check the sender's clock, use_sim_time, sensors.delay and controller.timeout"
            )
        if stamp <= self._stamps.get(topic, stamp - 1):
            raise ValueError("it is no newer than the last one")
        self._stamps[topic] = stamp
        return age

    def has_stalled(self) -> bool:
        """Whether /clock stands still, so that no input would ever seem old."""
        patience = max(_LONGEST_PAUSE, *self._timeouts.values())
        return self._is_simulated and time.monotonic_ns() - self._moved_at > patience

    def _jump(self) -> None:
        self._stamps.clear()
        self.jumps += 1
