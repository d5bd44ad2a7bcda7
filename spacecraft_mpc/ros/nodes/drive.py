"""The drive node: `wheel_torques` in, `commands` out, for ros2_control's forward controllers.

Those hold their last command for ever. This is a process of its own, so that it outlives a killed
controller and takes the torque away.
"""

import sys
import time
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Float64MultiArray

from ...messages import topics
from ...messages.decoding import decode_joints
from ..io.parameters import declare_scenario
from ..process import ANY_PUBLISHER, advertise, flush, run_node, steady_timer, subscribe

_SILENCE = 2.5  # periods; the timer adds a quarter at most


class DriveNode(Node):
    def __init__(self) -> None:
        super().__init__("drive")
        self._scenario = scenario = declare_scenario(self)
        self._publisher = advertise(self, topics.COMMANDS)
        # With no speed to hold yet, it is silent.
        self._safe = [] if scenario.takes_speeds else [0.0] * scenario.wheel_count
        self._due = time.monotonic()
        subscribe(self, topics.WHEEL_TORQUES, self._forward, ANY_PUBLISHER)
        steady_timer(self, scenario.period / 4, self._watch)

    def stop(self) -> None:
        self._send(self._safe)
        flush(self._publisher)

    def _forward(self, message: Any) -> None:
        scenario = self._scenario
        try:
            field = "velocity" if scenario.takes_speeds else "effort"
            command = decode_joints(message, field, scenario.wheel_names)[:, 0].tolist()
        except ValueError as error:
            self.get_logger().warning(f"ignored a command: {error}", throttle_duration_sec=5.0)
            return
        self._send(command)
        self._safe = command if scenario.takes_speeds else self._safe
        self._due = time.monotonic() + _SILENCE * scenario.period

    def _watch(self) -> None:
        if (now := time.monotonic()) >= self._due:
            self._send(self._safe)
            self._due = now + self._scenario.period

    def _send(self, command: list[float]) -> None:
        if command:
            self._publisher.publish(Float64MultiArray(data=command))


def main() -> int:
    return run_node("drive", DriveNode)


if __name__ == "__main__":
    sys.exit(main())
