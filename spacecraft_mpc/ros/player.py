"""Publishing a bag's inputs to live nodes, under a /clock of its own."""

import heapq
import time
from itertools import groupby
from typing import Any

import rclpy
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock

from ..bags.recording import Recording
from ..messages import topics
from ..messages.decoding import nanoseconds
from ..model.signals import NANOSECONDS
from .io.encoding import time_message
from .process import ANY_PUBLISHER, advertise, subscribe
from .starting.network import stay_on_localhost

_DISCOVERY_LIMIT = 8.0  # s
_SETTLING_TIME = 1.0  # s more, for the subscribers to find us in turn
_CLOCK_PERIOD = 0.02  # s
_REPEAT_PERIOD, _PATIENCE = 0.5, 20.0  # s, for the answer to a step
# Never the torques: a wheel drive may be listening.
_SENSORS = (topics.MAGNETIC_FIELD, topics.WHEEL_SPEEDS, topics.ATTITUDE)
_PLAYED = (topics.TARGET, topics.TARGET_TRAJECTORY, *_SENSORS)


class _Player:
    def __init__(self, node: Node) -> None:
        self._node, self._executor = node, SingleThreadedExecutor()
        self._publishers = {topic: advertise(node, topic) for topic in (*_PLAYED, topics.CLOCK)}
        self._answered: int | None = None
        subscribe(node, topics.WHEEL_TORQUES, self._on_torque, ANY_PUBLISHER)
        self._executor.add_node(node)

    def await_subscribers(self) -> None:
        """Wait for a governor and a controller, but play in the end to whoever is there."""
        deadline, publisher = time.monotonic() + _DISCOVERY_LIMIT, self._publishers[topics.ATTITUDE]
        while publisher.get_subscription_count() < 2 and time.monotonic() < deadline:
            time.sleep(_CLOCK_PERIOD)
        time.sleep(_SETTLING_TIME)

    def play(self, messages: list[tuple[int, str, bytes]], rate: float, in_lockstep: bool) -> None:
        """Sensors are heard best-effort, so in lockstep a step is repeated until answered."""
        first, start = messages[0][0], time.monotonic()
        in_lockstep &= self._node.count_publishers(f"/{topics.WHEEL_TORQUES}") > 0
        for log_time, group in groupby(messages, key=lambda message: message[0]):
            while (now := first + int((time.monotonic() - start) * rate * NANOSECONDS)) < log_time:
                self._publishers[topics.CLOCK].publish(Clock(clock=time_message(now)))
                time.sleep(min(_CLOCK_PERIOD, (log_time - now) / rate / NANOSECONDS))
            self._publishers[topics.CLOCK].publish(Clock(clock=time_message(log_time)))
            step = {topic: data for _, topic, data in group if self._send(topic, data)}
            if in_lockstep and step.keys() >= {topics.ATTITUDE, topics.WHEEL_SPEEDS}:
                in_lockstep = self._await_answer(log_time, step)
        self._publishers[topics.ATTITUDE].wait_for_all_acked(Duration(seconds=1))

    def _send(self, topic: str, data: bytes) -> bool:
        self._publishers[topic].publish(data)
        return topic in _SENSORS

    def _await_answer(self, stamp: int, step: dict[str, bytes]) -> bool:
        asked = repeated = time.monotonic()
        while self._answered != stamp and (now := time.monotonic()) < asked + _PATIENCE:
            if now > repeated + _REPEAT_PERIOD:
                repeated = now
                for topic, data in step.items():
                    self._send(topic, data)
            self._executor.spin_once(_CLOCK_PERIOD)
        return self._answered == stamp

    def _on_torque(self, message: Any) -> None:
        self._answered = nanoseconds(message.header.stamp)


def play(recording: Recording, rate: float) -> int:
    """Publish at up to `rate` times the recorded speed. Returns the number of messages."""
    stay_on_localhost()
    streams = [[(at, topic, data) for at, data in recording.raw(topic)] for topic in _PLAYED]
    messages = list(heapq.merge(*streams, key=lambda message: message[0]))
    clock = recording.scenario(None, {})["simulation.clock"] if recording.description else "wall"
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        player = _Player(rclpy.create_node("player"))
        player.await_subscribers()
        player.play(messages, rate, clock == "lockstep")
    finally:
        rclpy.try_shutdown()
    return len(messages)
