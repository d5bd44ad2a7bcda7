"""Publishing a bag's inputs to live nodes, under a /clock of its own."""

import heapq
import os
import time

import rclpy
from rclpy.duration import Duration
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock

from ..analysis.recording import Recording
from ..interface import topics
from ..model.signals import NANOSECONDS
from .encoding import time_message
from .process import advertise

_DISCOVERY_LIMIT = 10.0  # s
_SETTLING_TIME = 1.0  # s more, for the other subscribers
_CLOCK_PERIOD = 0.02  # s
# Never the torques: a wheel drive may be listening.
_PLAYED = (topics.TARGET, topics.WHEEL_SPEEDS, topics.ATTITUDE)


def play(recording: Recording, rate: float) -> int:
    """Publish at `rate` times the recorded speed. Returns the number of messages."""
    os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    streams = [[(at, topic, data) for at, data in recording.raw(topic)] for topic in _PLAYED]
    messages = list(heapq.merge(*streams, key=lambda message: message[0]))
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = rclpy.create_node("player")
        publishers = {topic: advertise(node, topic) for topic in (*_PLAYED, topics.CLOCK)}
        deadline = time.monotonic() + _DISCOVERY_LIMIT
        while (
            not publishers[topics.ATTITUDE].get_subscription_count() and time.monotonic() < deadline
        ):
            time.sleep(_CLOCK_PERIOD)
        time.sleep(_SETTLING_TIME)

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
