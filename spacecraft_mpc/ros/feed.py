"""The inputs of governor and controller: checked, ordered, and matched or aged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from rclpy.node import Node

from ..messages import decoding, topics
from ..messages.lockstep import Lockstep
from ..model.signals import NANOSECONDS, State, stamp_of
from ..scenario import Scenario
from .process import ANY_PUBLISHER, subscribe

_TIME_OF_DAY = 10**9 * NANOSECONDS  # 2001; no simulation that starts at zero gets there
_LEAST_SKEW = NANOSECONDS // 10


@dataclass(frozen=True)
class Stamped:
    stamp: int
    value: Any
    lead: int = 0  # the part of the declared delay that its stamp shows


def measured_state(values: dict[str, Any]) -> State:
    quaternion, rate = values[topics.ATTITUDE]
    return State(quaternion, rate, values[topics.WHEEL_SPEEDS])


class Feed:
    """In lockstep, `lockstep.ready` fills with steps. In real time, `latest` holds the samples.

    A sensor that stamps with the time of day is not in lockstep, whatever the scenario says.
    """

    def __init__(
        self, node: Node, scenario: Scenario, names: Sequence[str], heard: Callable[[str], None]
    ) -> None:
        self._node, self._names, self._heard = node, names, heard
        self.period = stamp_of(1, scenario.period)
        self._delay = scenario["sensors.delay"] * self.period
        self._timeouts = dict.fromkeys(names, scenario["controller.timeout"] * self.period)
        for topic in self._timeouts.keys() - {topics.REFERENCE}:
            slowness = (
                scenario.periods_between("wheel_speed") - 1 if topic == topics.WHEEL_SPEEDS else 0
            )
            self._timeouts[topic] += self._delay + slowness * self.period
        self.real_time = bool(scenario["simulation.clock"] == "wall")
        self.lockstep = Lockstep(names, self.period)
        self.latest: dict[str, Stamped] = {}
        self.rejected = 0
        self.last_rejection = ""
        self._jumped_back = False
        self._last_now = 0

        decoders: dict[str, Callable[[Any], Any]] = {
            topics.ATTITUDE: decoding.decode_attitude,
            topics.WHEEL_SPEEDS: partial(
                decoding.decode_joints, field="velocity", names=scenario.wheel_names
            ),
            topics.GYRO: decoding.decode_gyro,
            topics.REFERENCE: decoding.decode_reference,
        }
        for topic in names:
            subscribe(node, topic, partial(self._receive, topic, decoders[topic]), ANY_PUBLISHER)

    def now(self) -> int:
        """The node's time. If it has jumped back, the samples from before are dropped."""
        now = int(self._node.get_clock().now().nanoseconds)
        if now < self._last_now and self.real_time:
            self.latest.clear()
            self._jumped_back = True
        self._last_now = now
        return now

    def take_jump_back(self) -> bool:
        """Whether `now` has seen time jump back since this was last asked."""
        jumped, self._jumped_back = self._jumped_back, False
        return jumped

    def newest_stamp(self) -> int:
        return max((sample.stamp for sample in self.latest.values()), default=0)

    def unheard(self) -> list[str]:
        return [topic for topic in self._names if topic not in self.latest]

    def stale(self, now: int) -> list[str]:
        """The topics that have been heard, but not lately."""
        now = now if self.real_time else self.newest_stamp()
        return [t for t, sample in self.latest.items() if now - sample.stamp > self._timeouts[t]]

    def values(self) -> dict[str, Any]:
        return {topic: sample.value for topic, sample in self.latest.items()}

    def reject(self, topic: str, cause: object) -> None:
        self.rejected += 1
        self.last_rejection = f"{topic}: {cause}"
        self._node.get_logger().warning(f"ignored {self.last_rejection}", throttle_duration_sec=5.0)

    def _receive(self, topic: str, decode: Callable[[Any], Any], message: Any) -> None:
        stamp = decoding.nanoseconds(message.header.stamp)
        try:
            value = decode(message)
            if not self.latest:
                self.real_time |= stamp > _TIME_OF_DAY
            lead = min(self._check_stamp(topic, stamp), self._delay) if self.real_time else 0
        except ValueError as error:
            self.reject(topic, error)
            return
        self.latest[topic] = Stamped(stamp, value, max(lead, 0))
        if not self.real_time:
            self.lockstep.add(topic, stamp, value)
        self._heard(topic)

    def _check_stamp(self, topic: str, stamp: int) -> int:
        """Returns the message's age."""
        age, timeout = self.now() - stamp, self._timeouts[topic]
        if not -max(timeout, _LEAST_SKEW) <= age <= timeout:
            raise ValueError(
                f"its stamp is {age / NANOSECONDS:.3f} s old; "
                "check the sender's clock, use_sim_time, sensors.delay and controller.timeout"
            )
        if topic in self.latest and stamp <= self.latest[topic].stamp:
            raise ValueError("it is no newer than the last one")
        return age
