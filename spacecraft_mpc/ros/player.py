"""Publishing a bag's inputs to live nodes, under a /clock of its own."""

import heapq
import os
import time
from typing import Any

import rclpy
from rclpy.duration import Duration
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock

from ..bags.recording import Recording
from ..messages import topics
from ..model.signals import NANOSECONDS
from .encoding import time_message
from .process import advertise

_DISCOVERY_LIMIT = 8.0  # s
_SETTLING_TIME = 1.0  # s more, for the subscribers to find us in turn
_CLOCK_PERIOD = 0.02  # s
# Never the torques: a wheel drive may be listening.
_PLAYED = (topics.TARGET, topics.TARGET_TRAJECTORY, topics.WHEEL_SPEEDS, topics.ATTITUDE)


def play(recording: Recording, rate: float) -> int:
    """Publish at `rate` times the recorded speed. Returns the number of messages."""
    os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    streams = [[(at, topic, data) for at, data in recording.raw(topic)] for topic in _PLAYED]
    messages = list(heapq.merge(*streams, key=lambda message: message[0]))
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = rclpy.create_node("player")
        publishers = {topic: advertise(node, topic) for topic in (*_PLAYED, topics.CLOCK)}
        _await_subscribers(publishers[topics.ATTITUDE])

        first, start = messages[0][0], time.monotonic()
        for log_time, topic, data in messages:
            while (now := first + int((time.monotonic() - start) * rate * NANOSECONDS)) < log_time:
                publishers[topics.CLOCK].publish(Clock(clock=time_message(now)))
                time.sleep(min(_CLOCK_PERIOD, (log_time - now) / rate / NANOSECONDS))
            publishers[topics.CLOCK].publish(Clock(clock=time_message(log_time)))
            publishers[topic].publish(data)
        publishers[topics.ATTITUDE].wait_for_all_acked(Duration(seconds=1))
    finally:
        rclpy.try_shutdown()
    return len(messages)


def _await_subscribers(publisher: Any) -> None:
    """Wait for a governor and a controller, but play in the end to whoever is there."""
    deadline = time.monotonic() + _DISCOVERY_LIMIT
    while publisher.get_subscription_count() < 2 and time.monotonic() < deadline:
        time.sleep(_CLOCK_PERIOD)
    time.sleep(_SETTLING_TIME)
