"""The recorder node: every topic of the stack into a rosbag2."""

import struct
import sys
import time
from functools import partial
from pathlib import Path

from rclpy.node import Node
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from ...errors import InputError
from ...messages import topics
from ...model.signals import NANOSECONDS
from ..io.encoding import time_message
from ..io.parameters import declare_option, declare_scenario
from ..process import ANY_PUBLISHER, KEPT, RELIABLE, advertise, run_node, steady_timer, subscribe

_ACKNOWLEDGE_PERIOD = 0.05  # s
_FLUSH_PERIOD = 0.4
_QUIET_TIME = 0.15  # s without a message, after which a stopping recorder has had them all
_DRAIN_LIMIT = 2.0
_TOPICS = (
    *topics.EVERY_STEP,
    *(topics.TARGET, topics.TARGET_TRAJECTORY, topics.TABLES),
    *(topics.GYRO, topics.STAR_TRACKER, topics.MAGNETIC_FIELD, topics.DIPOLES),
    *(topics.POSE, topics.MARKERS, topics.DIAGNOSTICS),
)
_SENSORS = (
    topics.ATTITUDE,
    topics.WHEEL_SPEEDS,
    topics.GYRO,
    topics.STAR_TRACKER,
    topics.MAGNETIC_FIELD,
)


class RecorderNode(Node):
    """In lockstep, it tells the simulator how far it has got, and the simulator waits for it."""

    def __init__(self) -> None:
        from ...bags.writer import BagWriter  # its library is optional

        super().__init__("recorder")
        path = declare_option(self, "bag", "", "The folder to create. It must not exist.")
        name = declare_option(self, "scenario_name", "scenario", "What reports call the flight.")
        scenario = declare_scenario(self)
        if not path:
            raise InputError("bag: the parameter must name a folder")
        self._lockstep = scenario["simulation.clock"] == "lockstep"
        stepwise = topics.EVERY_STEP + (topics.GYRO,) * scenario.has_estimator
        stepwise += (topics.MAGNETIC_FIELD, topics.DIPOLES) * bool(scenario.torquer_names)
        self._stamps = dict.fromkeys(stepwise, -1)
        self._sample_stamp = -1
        self._heard_at = 0.0
        self._unheard = {topics.TABLES, topics.STAR_TRACKER} if self._lockstep else set()
        recorded = [topic for topic in _TOPICS if self._lockstep or topic != topics.CLOCK]
        names = {topic: self.resolve_topic_name(topic) for topic in (*recorded, topics.SCENARIO)}
        self._names = names
        self._bag = BagWriter(Path(path), names, scenario, name, self._now())

        for topic in set(recorded) - {topics.CLOCK}:
            sensor = topic in _SENSORS and not self._lockstep
            qos = ANY_PUBLISHER if sensor else KEPT if topic == topics.TABLES else RELIABLE
            subscribe(self, topic, partial(self._record, topic), qos, raw=True)
        self._acknowledgements = advertise(self, topics.RECORDED)
        steady_timer(self, _ACKNOWLEDGE_PERIOD, self._acknowledge)
        steady_timer(self, _FLUSH_PERIOD, self._bag.flush)

    def stop(self) -> None:
        start = self._heard_at = time.monotonic()
        while self._bag.is_open and time.monotonic() < min(
            self._heard_at + _QUIET_TIME, start + _DRAIN_LIMIT
        ):
            self.executor.spin_once(_ACKNOWLEDGE_PERIOD)
        self._bag.close()

    def _now(self) -> int:
        if self._lockstep:
            return max(self._stamps[topics.CLOCK], 0)
        return int(self.get_clock().now().nanoseconds)

    def _record(self, topic: str, data: bytes) -> None:
        log_time = self._now()
        self._unheard.discard(topic)
        if topic == topics.STAR_TRACKER and self._lockstep:
            log_time, last = _leading_stamp(data), self._sample_stamp
            self._sample_stamp = log_time
            if log_time == last:
                return
        if topic in self._stamps:
            self._heard_at = time.monotonic()
            if self._lockstep:
                log_time = _leading_stamp(data)
                if log_time == self._stamps[topic]:  # a step that was repeated
                    return
                self._stamps[topic] = log_time
        self._bag.write(topic, max(log_time, 0), data)
        if topic == topics.WHEEL_SPEEDS and self._lockstep:  # /clock may be another simulator's too
            self._record(topics.CLOCK, serialize_message(Clock(clock=time_message(log_time))))

    def _acknowledge(self) -> None:
        stamp = min(self._stamps.values()) if self._lockstep else self._now()
        is_early = any(self.count_publishers(self._names[topic]) for topic in self._unheard)
        if stamp >= 0 and not is_early:
            self._acknowledgements.publish(Header(stamp=time_message(stamp)))


def _leading_stamp(data: bytes) -> int:
    """The time that begins a serialised message, after CDR's four bytes of encapsulation."""
    seconds, nanoseconds = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
    return int(seconds * NANOSECONDS + nanoseconds)


def main() -> int:
    return run_node("recorder", RecorderNode)


if __name__ == "__main__":
    sys.exit(main())
