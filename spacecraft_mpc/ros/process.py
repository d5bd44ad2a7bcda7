"""What every node's process does: start, spin, and stop cleanly on a signal."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from ..children import LAUNCHER, follow_parent
from ..errors import FlightError, InputError, missing_library
from ..messages.topics import TYPES

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

try:
    # It builds no wait set for each message, which is most of the other executor's time.
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:  # Humble, and early Jazzy
    from rclpy.executors import SingleThreadedExecutor as Executor

QUEUE_DEPTH = 256
RELIABLE = QoSProfile(depth=QUEUE_DEPTH)
ANY_PUBLISHER = QoSProfile(depth=QUEUE_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
KEPT = QoSProfile(depth=QUEUE_DEPTH, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_SIGNAL_LATENCY = 0.1  # s


class Finished(Exception):
    """Raised by a node whose work is done."""


_endings: list[BaseException | None] = []  # why the process should stop; None is a signal


def _ending_on_error(callback: Callable[..., None]) -> Callable[..., None]:
    """An executor would log these expected exceptions as a crash."""

    def guarded(*message: Any) -> None:
        try:
            if not any(_endings):
                callback(*message)
        except (Finished, InputError, FlightError) as ending:
            _endings.append(ending)

    return guarded


def message_type(topic: str) -> Any:
    package, _, name = TYPES[topic].split("/")
    return getattr(import_module(f"{package}.msg"), name)


def advertise(node: Node, topic: str, qos: QoSProfile = RELIABLE) -> Any:
    return node.create_publisher(message_type(topic), topic, qos)


def subscribe(
    node: Node, topic: str, callback: Callable[[Any], None], qos: QoSProfile, raw: bool = False
) -> Any:
    # A latched topic may have ordinary publishers too, which is no cause to warn.
    quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
    guarded = _ending_on_error(callback)
    return node.create_subscription(
        message_type(topic), topic, guarded, qos, raw=raw, event_callbacks=quiet
    )


def steady_timer(node: Node, seconds: float, callback: Callable[[], None]) -> Any:
    """A timer that runs even while simulated time stands still."""
    guarded, clock = _ending_on_error(callback), Clock(clock_type=ClockType.STEADY_TIME)
    # From Kilted on, a callback that can take an argument is given one.
    return node.create_timer(seconds, lambda: guarded(), clock=clock)


def flush(publisher: Any) -> None:
    """Give a last message the time to arrive."""
    with suppress(NotImplementedError):
        publisher.wait_for_all_acked(Duration(seconds=0.2))


def is_set(node: Node, option: str) -> bool:
    return bool(node.has_parameter(option) and node.get_parameter(option).value)


def run_node(name: str, create: Callable[[], Any]) -> int:
    """Spin a node until it finishes or is signalled, then call its `stop`. Returns the status."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: _endings.append(None))
    if os.environ.get(
        LAUNCHER, ""
    ).isdecimal():  # `ros2 launch` leaves its nodes, when it is killed
        follow_parent(int(os.environ[LAUNCHER]))
    try:
        # rclpy's own handlers would close the context before a last message could go out.
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        print(f"{name}: ROS refused the arguments or parameter file: {error}", file=sys.stderr)
        return 2
    try:
        _spin(create())
    except Finished:
        pass
    except ModuleNotFoundError as error:
        print(f"{name}: {missing_library(error)}", file=sys.stderr)
        return 2
    except (InputError, FlightError) as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    finally:
        rclpy.try_shutdown()
    return 0


def _spin(node: Any) -> None:
    executor = Executor()
    executor.add_node(node)
    gc.freeze()  # else a collection would walk all of start-up's objects, in mid-step
    try:
        while not _endings:
            executor.spin_once(_SIGNAL_LATENCY)
    finally:
        node.stop()
        executor.shutdown()
        node.destroy_node()
    for ending in filter(None, _endings):
        raise ending
