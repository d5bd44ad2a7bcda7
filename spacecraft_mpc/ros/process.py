"""What every node's process does: start, spin, and stop cleanly on a signal."""

import signal
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from ..errors import FlightError, InputError
from ..interface.topics import TYPES

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

QUEUE_DEPTH = 256
RELIABLE = QoSProfile(depth=QUEUE_DEPTH)
ANY_PUBLISHER = QoSProfile(depth=QUEUE_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_SIGNAL_LATENCY = 0.1  # s


class Finished(Exception):
    """Raised by a node whose work is done."""


def message_type(topic: str) -> Any:
    package, _, name = TYPES[topic].split("/")
    return getattr(import_module(f"{package}.msg"), name)


def advertise(node: Node, topic: str) -> Any:
    return node.create_publisher(message_type(topic), topic, RELIABLE)


def subscribe(
    node: Node, topic: str, callback: Callable[[Any], None], qos: QoSProfile, raw: bool = False
) -> Any:
    # Some topics are heard with two profiles, so that a mismatch with one is no cause to warn.
    quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
    return node.create_subscription(
        message_type(topic), topic, callback, qos, raw=raw, event_callbacks=quiet
    )


def steady_timer(node: Node, seconds: float, callback: Callable[[], None]) -> Any:
    """A timer that runs even while simulated time stands still."""
    return node.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def run_node(name: str, create: Callable[[], Any]) -> int:
    """Spin a node until it finishes or is signalled, then call its `stop`. Returns the status."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: signals.append(number))
    try:
        # rclpy's own handlers would close the context before a last message could go out.
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        print(f"{name}: ROS refused the arguments or parameter file: {error}", file=sys.stderr)
        return 2
    try:
        _spin(create(), signals)
    except Finished:
        pass
    except (InputError, FlightError) as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    finally:
        rclpy.try_shutdown()
    return 0


def _spin(node: Any, signals: list[int]) -> None:
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        while not signals:
            executor.spin_once(_SIGNAL_LATENCY)
    finally:
        node.stop()
        executor.shutdown()
        node.destroy_node()
