"""A stand-in for your testbed. It imports nothing from spacecraft_mpc.

It is the 3U cubesat, with the habits of real drivers: best-effort sensors at rates of their own,
joints in an order of their own among others, and a quaternion that is not quite unit.

    ros2 launch spacecraft_mpc testbed.launch.py scenario:=cubesat_3u
    python examples/testbed_plant.py
"""

import contextlib

import numpy as np
import rclpy
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Imu, JointState

INERTIA = np.array([0.042, 0.04, 0.007])  # kg m^2, wheels locked
WHEEL_INERTIA = 1e-5
WHEELS = ["wheel_1", "wheel_2", "wheel_3"]
COMMAND_LIFETIME = 0.3  # s; a drive must stop by itself if its commands do
LONGEST_STEP = 0.005  # s


class Plant(Node):
    def __init__(self) -> None:
        super().__init__("plant")
        self.attitude = Rotation.identity()
        self.rate, self.speeds, self.torque = np.zeros((3, 3))
        self.time = self.commanded_at = self.get_clock().now()
        self.imu = self.create_publisher(Imu, "attitude", qos_profile_sensor_data)
        self.joints = self.create_publisher(JointState, "wheel_speeds", qos_profile_sensor_data)
        self.create_subscription(JointState, "wheel_torques", self.on_torque, 10)
        self.create_timer(1 / 43, self.publish_attitude)
        self.create_timer(1 / 27, self.publish_wheels)

    def advance(self) -> None:
        now = self.get_clock().now()
        elapsed, self.time = (now - self.time).nanoseconds * 1e-9, now
        if (now - self.commanded_at).nanoseconds * 1e-9 > COMMAND_LIFETIME:
            self.torque = np.zeros(3)
        count = int(elapsed / LONGEST_STEP) + 1
        for step in [elapsed / count] * count:
            momentum = INERTIA * self.rate + WHEEL_INERTIA * self.speeds
            turning = -(self.torque + np.cross(self.rate, momentum)) / (INERTIA - WHEEL_INERTIA)
            self.attitude *= Rotation.from_rotvec(step * (self.rate + 0.5 * step * turning))
            self.rate = self.rate + step * turning
            self.speeds = self.speeds + step * (self.torque / WHEEL_INERTIA - turning)

    def on_torque(self, message: JointState) -> None:
        self.advance()
        self.torque = np.array([message.effort[message.name.index(name)] for name in WHEELS])
        self.commanded_at = self.time

    def publish_attitude(self) -> None:
        self.advance()
        message = Imu()
        message.header.stamp = self.time.to_msg()
        q, w = message.orientation, message.angular_velocity
        q.x, q.y, q.z, q.w = (-1.002 * self.attitude.as_quat()).tolist()
        w.x, w.y, w.z = self.rate.tolist()
        self.imu.publish(message)

    def publish_wheels(self) -> None:
        self.advance()
        names, speeds = ["solar_array", *WHEELS[::-1]], [0.1, *self.speeds[::-1].tolist()]
        message = JointState(name=names, velocity=speeds)
        message.header.stamp = self.time.to_msg()
        self.joints.publish(message)


if __name__ == "__main__":
    # rclpy's own signal handlers could close the context in the middle of a publish.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    with contextlib.suppress(KeyboardInterrupt):
        rclpy.spin(Plant())
