"""From arrays to ROS messages."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import QuaternionStamped, Transform, Twist
from sensor_msgs.msg import Imu, JointState, MagneticField
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from ...messages.preview import Preview
from ...messages.reports import ControllerReport, GovernorReport, report_values
from ...messages.topics import BODY_FRAME, INERTIAL_FRAME
from ...model.signals import NANOSECONDS, Reference, State
from ...model.vectors import Array


def set_time(time: Any, nanoseconds: int) -> None:
    time.sec, time.nanosec = divmod(nanoseconds, NANOSECONDS)


def time_message(nanoseconds: int) -> Time:
    time = Time()
    set_time(time, nanoseconds)
    return time


def set_vector(message: Any, values: Array) -> None:
    """Fill x, y, z and, given a fourth value, w."""
    for name, value in zip("xyzw", values.ravel().tolist(), strict=False):
        setattr(message, name, value)


def encode_attitude(stamp: int, state: State) -> Imu:
    message = Imu()
    set_time(message.header.stamp, stamp)
    message.header.frame_id = BODY_FRAME
    set_vector(message.orientation, state.attitude)
    set_vector(message.angular_velocity, state.rate)
    message.linear_acceleration_covariance[0] = -1.0  # not provided (REP 145)
    return message


def encode_gyro(stamp: int, state: State) -> Imu:
    message = encode_attitude(stamp, replace(state, attitude=np.array([0.0, 0.0, 0.0, 1.0])))
    message.orientation_covariance[0] = -1.0
    return message


def encode_sample(stamp: int, attitude: Array) -> QuaternionStamped:
    message = QuaternionStamped()
    set_time(message.header.stamp, stamp)
    message.header.frame_id = INERTIAL_FRAME
    set_vector(message.quaternion, attitude)
    return message


def encode_field(stamp: int, field: Array) -> MagneticField:
    message = MagneticField()
    set_time(message.header.stamp, stamp)
    message.header.frame_id = BODY_FRAME
    set_vector(message.magnetic_field, field)
    return message


def encode_joints(stamp: int, names: Sequence[str], **fields: Array) -> JointState:
    message = JointState(name=names, **{k: values.ravel().tolist() for k, values in fields.items()})
    set_time(message.header.stamp, stamp)
    return message


def encode_status(
    stamp: int,
    name: str,
    values: Mapping[str, str],
    level: Any = DiagnosticStatus.OK,
    text: str = "",
) -> DiagnosticArray:
    pairs = [KeyValue(key=key, value=value) for key, value in values.items()]
    status = DiagnosticStatus(
        level=level, name=name, message=text, hardware_id="spacecraft_mpc", values=pairs
    )
    message = DiagnosticArray(status=[status])
    set_time(message.header.stamp, stamp)
    return message


def encode_report(stamp: int, name: str, report: ControllerReport | GovernorReport) -> Any:
    return encode_status(stamp, name, report_values(report))


class ReferenceEncoder:
    """Refills one message, as building its many parts would take longer than a control step."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._message = MultiDOFJointTrajectory(joint_names=[BODY_FRAME])
        self._message.header.frame_id = INERTIAL_FRAME

    def encode(self, stamp: int, reference: Reference) -> MultiDOFJointTrajectory:
        points, preview = self._message.points, Preview.of(reference, self._period)
        for index in range(len(points), len(preview.times)):
            point = MultiDOFJointTrajectoryPoint(
                transforms=[Transform()], velocities=[Twist()], accelerations=[Twist()]
            )
            set_time(point.time_from_start, int(preview.times[index]))
            points.append(point)
        set_time(self._message.header.stamp, stamp)
        for index, point in enumerate(points):
            set_vector(point.transforms[0].rotation, preview.attitude[:, index])
            set_vector(point.velocities[0].angular, preview.rate[:, index])
            set_vector(point.accelerations[0].angular, preview.acceleration[:, index])
        return self._message
