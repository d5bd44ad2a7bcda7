"""Quaternions and Euler angles, in the array layout of `vectors`.

Quaternions are Hamilton, x y z w, and rotate body vectors into the inertial frame.
Roll, pitch and yaw mean R = Rz(yaw) Ry(pitch) Rx(roll). transforms3d takes one attitude
at a time, so it reads the angles that users give, and checks these batched forms in the tests.
"""

import numpy as np
from numpy.typing import ArrayLike
from transforms3d.euler import euler2quat

from .vectors import TINY, Array, cross, dot, norm


def multiply(a: Array, b: Array) -> Array:
    vector = a[3] * b[:3] + b[3] * a[:3] + cross(a[:3], b[:3])
    return np.concatenate([vector, a[3:] * b[3:] - dot(a[:3], b[:3])])


def conjugate(q: Array) -> Array:
    return np.concatenate([-q[:3], q[3:]])


def normalise(q: Array) -> Array:
    return q / norm(q)


def rotate(q: Array, vector: Array) -> Array:
    """R(q) v: a body vector in the inertial frame."""
    twice = 2.0 * cross(q[:3], vector)
    return vector + q[3] * twice + cross(q[:3], twice)


def from_rotation_vector(rotation: Array) -> Array:
    angle = norm(rotation)[None] + TINY
    return np.concatenate([rotation * (np.sin(0.5 * angle) / angle), np.cos(0.5 * angle)])


def to_rotation_vector(q: Array) -> Array:
    """Axis times angle, the short way round, for q or -q."""
    sine = norm(q[:3]) + TINY
    angle = 2.0 * np.arctan2(sine, np.abs(q[3]))
    return q[:3] * (np.where(q[3] < 0.0, -angle, angle) / sine)


def rotation_between(start: Array, end: Array) -> Array:
    """The rotation vector from `start` to `end`, in the body frame of either."""
    return to_rotation_vector(multiply(conjugate(start), end))


def angle_between(start: Array, end: Array) -> Array:
    return norm(rotation_between(start, end))


def from_user_angles(angles: ArrayLike) -> Array:
    """The quaternions, (4, count), of rows of roll, pitch and yaw."""
    scalar_first = [euler2quat(*row, "sxyz") for row in np.reshape(angles, (-1, 3))]
    return np.roll(scalar_first, -1, axis=1).T


def from_rpy(rpy: Array) -> Array:
    (sr, sp, sy), (cr, cp, cy) = np.sin(0.5 * rpy), np.cos(0.5 * rpy)
    return np.array(
        [
            sr * cp * cy - cr * sp * sy,
            cr * sp * cy + sr * cp * sy,
            cr * cp * sy - sr * sp * cy,
            cr * cp * cy + sr * sp * sy,
        ]
    )


def to_rpy(q: Array) -> Array:
    """Roll and yaw in [-pi, pi], pitch in [-pi/2, pi/2]; well conditioned at the poles."""
    x, y, z, w = q
    half_sum = np.arctan2(z + x, w - y)
    half_difference = np.arctan2(z - x, w + y)
    up, down = np.hypot(w + y, z - x), np.hypot(w - y, z + x)
    pitch = 2.0 * np.arctan2(up - down, up + down)
    return np.array([wrap(half_sum - half_difference), pitch, wrap(half_sum + half_difference)])


def wrap(angle: Array) -> Array:
    return angle - 2.0 * np.pi * np.rint(angle / (2.0 * np.pi))


def body_rate(rpy: Array, rpy_rate: Array) -> Array:
    """The body rate at which roll, pitch and yaw change by `rpy_rate`."""
    (sr, sp), (cr, cp) = np.sin(rpy[:2]), np.cos(rpy[:2])
    roll, pitch, yaw = rpy_rate
    return np.array([roll - sp * yaw, cr * pitch + sr * cp * yaw, cr * cp * yaw - sr * pitch])


def body_acceleration(rpy: Array, rpy_rate: Array, rpy_acceleration: Array) -> Array:
    """The derivative of `body_rate`."""
    (sr, sp), (cr, cp) = np.sin(rpy[:2]), np.cos(rpy[:2])
    roll, pitch, yaw = rpy_rate
    _, about_y, about_z = body_rate(rpy, rpy_rate)
    tilting = pitch * yaw * np.array([cp, sr * sp, cr * sp])
    rolling = roll * np.array([0.0 * about_y, about_z, -about_y])
    return body_rate(rpy, rpy_acceleration) + rolling - tilting


def turned(q: Array, rotation: Array) -> Array:
    """An attitude after a rotation vector in its own frame."""
    return multiply(q, from_rotation_vector(rotation))
