"""A node's inputs: checked, brought to the body's frame, and matched or aged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from rclpy.node import Node

from ...messages import decoding, topics
from ...messages.joints import WheelSpeeds
from ...messages.lockstep import Lockstep
from ...messages.mounting import Mounting
from ...model.signals import NANOSECONDS, State, stamp_of
from ...scenario import Scenario
from ..process import ANY_PUBLISHER, subscribe
from ..timing.clocks import LockstepClock, RealTimeClock
from .isolation import Isolation

_TIME_OF_DAY = 10**9 * NANOSECONDS  # 2001; no simulation that starts at zero gets there


@dataclass(frozen=True)
class Stamped:
    stamp: int
    value: Any
    lead: int = 0  # the part of the declared delay that its stamp shows


def measured_state(values: dict[str, Any]) -> State:
    quaternion, rate = values[topics.ATTITUDE]
    return State(quaternion, rate, values[topics.WHEEL_SPEEDS], values.get(topics.MAGNETIC_FIELD))


class Feed:
    """In lockstep, `lockstep.ready` fills with steps. In real time, `latest` holds the samples.

    A sensor that stamps with the time of day is not in lockstep, whatever the scenario says.
    """

    def __init__(
        self, node: Node, scenario: Scenario, names: Sequence[str], heard: Callable[[str], None]
    ) -> None:
        self._node, self._heard = node, heard
        self._needed = [topic for topic in names if topic != topics.MAGNETIC_FIELD]
        self.period = stamp_of(1, scenario.period)
        self._delay = scenario["sensors.delay"] * self.period
        self._timeouts = dict.fromkeys(names, scenario["controller.timeout"] * self.period)
        for topic in self._timeouts.keys() - {topics.REFERENCE}:
            periods = scenario.periods_between("wheel_speed") if topic == topics.WHEEL_SPEEDS else 1
            self._timeouts[topic] += self._delay + (periods - 1) * self.period
        self._real_time = RealTimeClock(node, self._timeouts)
        is_wall = scenario["simulation.clock"] == "wall"
        self._clock: LockstepClock | RealTimeClock = self._real_time if is_wall else LockstepClock()
        self._jumps = 0
        self.isolation = Isolation.of_stack(node, scenario)
        self.lockstep = Lockstep(names, self.period)
        self.latest: dict[str, Stamped] = {}
        self.rejected = 0
        self.last_rejection = ""

        mounting, self._wheels = Mounting(scenario), WheelSpeeds(scenario.wheel_names)
        decoders: dict[str, Callable[[Any], Any]] = {
            topics.ATTITUDE: lambda imu: mounting.to_body(*decoding.decode_attitude(imu)),
            topics.WHEEL_SPEEDS: self._wheels.add,
            topics.GYRO: lambda imu: mounting.body_vector(decoding.decode_gyro(imu)),
            topics.MAGNETIC_FIELD: lambda field: mounting.body_vector(decoding.decode_field(field)),
            topics.REFERENCE: decoding.decode_reference,
        }
        if scenario.has_estimator:  # which has turned it to the body's frame
            decoders[topics.ATTITUDE] = decoding.decode_attitude
        for topic in names:
            subscribe(node, topic, partial(self._receive, topic, decoders[topic]), ANY_PUBLISHER)

    @property
    def real_time(self) -> bool:
        return self._clock.is_real

    def now(self) -> int:
        """If the clock has jumped, the samples from before are dropped."""
        now = self._clock.now()
        if self._real_time.jumps != self._jumps:
            self._jumps = self._real_time.jumps
            self.latest.clear()
        return now

    def take_rewind(self) -> bool:
        """Whether simulated time has gone back since this was last asked."""
        rewound, self._real_time.rewound = self._real_time.rewound, False
        return rewound

    def take_clock_step(self) -> int:
        """By how much the system's clock has been set since this was last asked."""
        stepped, self._real_time.stepped = self._real_time.stepped, 0
        return stepped

    @property
    def clock_jumps(self) -> int:
        return self._jumps

    def unheard(self) -> list[str]:
        return [topic for topic in self._needed if topic not in self.latest]

    def stale(self, now: int) -> list[str]:
        """The topics that have been heard, but not lately."""
        if self.latest and self._clock.has_stalled():
            return [topics.CLOCK]
        return [t for t in self._needed if t in self.latest and not self._is_fresh(t, now)]

    def _is_fresh(self, topic: str, now: int) -> bool:
        return bool(now - self.latest[topic].stamp <= self._timeouts[topic])

    def describe(self, silent: Sequence[str]) -> str:
        """These topics, with the wheels that have not spoken."""
        awaited = ", ".join(self._wheels.awaited) if topics.WHEEL_SPEEDS in silent else ""
        return ", ".join(silent) + (f" (nothing from {awaited})" if awaited else "")

    def values(self) -> dict[str, Any]:
        """The wheels can be flown without the magnetic field, so a stale one is just left out."""
        now, latest = self._clock.now(), self.latest.items()
        return {t: s.value for t, s in latest if t in self._needed or self._is_fresh(t, now)}

    def reject(self, topic: str, cause: object) -> None:
        self.rejected += 1
        self.last_rejection = f"{topic}: {cause}"
        self._node.get_logger().warning(f"ignored {self.last_rejection}", throttle_duration_sec=5.0)

    def _receive(self, topic: str, decode: Callable[[Any], Any], message: Any) -> None:
        if not self.isolation.holds():
            return
        stamp = decoding.nanoseconds(message.header.stamp)
        try:
            if (value := decode(message)) is None:
                return
            if not self.latest and stamp > _TIME_OF_DAY:
                self._clock = self._real_time
            age = self._clock.admit(topic, stamp)
        except ValueError as error:
            self.reject(topic, error)
            return
        if self._real_time.jumps != self._jumps:
            self.now()
        self.latest[topic] = Stamped(stamp, value, min(max(age, 0), self._delay))
        if not self.real_time:
            self.lockstep.add(topic, stamp, value)
        self._heard(topic)
