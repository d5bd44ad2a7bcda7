"""From messages to arrays. It takes rclpy's and rosbags' messages alike, and trusts neither.

Every function raises ValueError, with the cause, for a message that cannot be used.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.scales import to_unit
from ..guidance.live import Path
from ..model.signals import NANOSECONDS
from ..model.vectors import Array
from .preview import Preview

_MAX_VALUE = 1e12  # beyond any rate or torque, and safe to square
_LENGTH_TOLERANCE = 0.1
_NOT_PROVIDED = -1.0  # as the first element of a covariance (REP 145)


def nanoseconds(time: Any) -> int:
    return int(time.sec) * NANOSECONDS + int(time.nanosec)


def decode_attitude(imu: Any) -> tuple[Array, Array]:
    """The unit quaternion (4, 1) and the body rate (3, 1)."""
    if _NOT_PROVIDED in (imu.orientation_covariance[0], imu.angular_velocity_covariance[0]):
        raise ValueError("the orientation or the rate is marked as not provided")
    return decode_quaternion(imu.orientation), _finite([_xyz(imu.angular_velocity)]).T


def decode_gyro(imu: Any) -> Array:
    if imu.angular_velocity_covariance[0] == _NOT_PROVIDED:
        raise ValueError("the rate is marked as not provided")
    return _finite([_xyz(imu.angular_velocity)]).T


def decode_field(message: Any) -> Array:
    return _finite([_xyz(message.magnetic_field)]).T


def decode_sample(message: Any) -> Array:
    """A star tracker's attitude. All zeros is its way of saying that it has none."""
    if not any(_xyzw(message.quaternion)):
        return np.zeros((4, 1))
    return decode_quaternion(message.quaternion)


def decode_quaternion(quaternion: Any) -> Array:
    return _unit(_finite([_xyzw(quaternion)]).T)


def decode_joints(message: Any, field: str, names: Sequence[str]) -> Array:
    """The named joints' `velocity` or `effort`, (wheels, 1), whatever their order."""
    values, listed = getattr(message, field), list(message.name)
    if len(values) != len(listed):
        raise ValueError(f"{len(listed)} joint names, but {len(values)} values of {field}")
    for name in names:
        if listed.count(name) != 1:
            raise ValueError(f"joint {name} (see wheels.names) is not once among {listed[:16]}")
    return _finite([[values[listed.index(name)]] for name in names])


def decode_commands(message: Any, count: int) -> Array:
    if len(message.data) != count:
        raise ValueError(f"{len(message.data)} values for {count} wheels")
    return _finite([[value] for value in message.data])


def decode_reference(message: Any) -> Preview:
    """The first joint's rotation. A missing rate or acceleration is zero."""
    points = message.points
    if not len(points) or not all(len(point.transforms) for point in points):
        raise ValueError("a trajectory needs points, each with a transform")
    times = np.array([nanoseconds(point.time_from_start) for point in points])
    if np.any(np.diff(times) <= 0):
        raise ValueError("the points' times do not increase")
    return Preview(
        times=times,
        attitude=_unit(_finite([_xyzw(point.transforms[0].rotation) for point in points]).T),
        rate=_finite([_angular(point.velocities) for point in points]).T,
        acceleration=_finite([_angular(point.accelerations) for point in points]).T,
    )


def decode_path(message: Any, zero_stamp: int = 0) -> Path:
    """A moving target. A stamp of zero stands for `zero_stamp`."""
    preview, start = decode_reference(message), nanoseconds(message.header.stamp) or zero_stamp
    has_rates = any(len(point.velocities) for point in message.points)
    has_accelerations = any(len(point.accelerations) for point in message.points)
    return Path(
        start + preview.times,
        preview.attitude,
        preview.rate if has_rates else None,
        preview.acceleration if has_accelerations else None,
    )


def _xyz(vector: Any) -> tuple[float, ...]:
    return vector.x, vector.y, vector.z


def _xyzw(quaternion: Any) -> tuple[float, ...]:
    return (*_xyz(quaternion), quaternion.w)


def _angular(twists: Any) -> tuple[float, ...]:
    return _xyz(twists[0].angular) if len(twists) else (0.0, 0.0, 0.0)


def _finite(rows: Sequence[Sequence[float]]) -> Array:
    values = np.array(rows, dtype=float)
    if not np.abs(values).max() <= _MAX_VALUE:
        raise ValueError("a value is not finite, or absurdly large")
    return values


def _unit(quaternions: Array) -> Array:
    """Quaternions that are unit already pass bit for bit, so that lockstep stays exact."""
    lengths = np.sqrt((quaternions * quaternions).sum(axis=0))
    worst = np.abs(lengths - 1.0).max()
    if worst > _LENGTH_TOLERANCE:
        raise ValueError("a quaternion is far from unit length")
    return to_unit(quaternions) if worst > 1e-12 else quaternions
