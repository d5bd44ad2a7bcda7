"""Between what an IMU reports and the body's attitude and rate."""

import numpy as np

from ..model import attitude
from ..model.vectors import Array
from ..scenario import Scenario

_NED_TO_ENU = attitude.from_user_angles([np.pi, 0.0, np.pi / 2])


class Mounting:
    """By default the two are the same, and values pass bit for bit."""

    def __init__(self, scenario: Scenario) -> None:
        self._is_turned = any(scenario["sensors.imu_rpy"])
        self._is_ned = scenario["sensors.world"] == "ned"
        self._imu_to_body = attitude.from_user_angles(scenario["sensors.imu_rpy"])

    def to_body(self, quaternion: Array, rate: Array) -> tuple[Array, Array]:
        if self._is_ned:
            quaternion = attitude.multiply(_NED_TO_ENU, quaternion)
        if self._is_turned:
            quaternion = attitude.multiply(quaternion, attitude.conjugate(self._imu_to_body))
        return quaternion, self.body_vector(rate)

    def body_vector(self, vector: Array) -> Array:
        return attitude.rotate(self._imu_to_body, vector) if self._is_turned else vector

    def to_imu(self, quaternion: Array, rate: Array) -> tuple[Array, Array]:
        if self._is_turned:
            quaternion = attitude.multiply(quaternion, self._imu_to_body)
        if self._is_ned:
            quaternion = attitude.multiply(attitude.conjugate(_NED_TO_ENU), quaternion)
        return quaternion, self.imu_vector(rate)

    def imu_vector(self, vector: Array) -> Array:
        to_imu = attitude.conjugate(self._imu_to_body)
        return attitude.rotate(to_imu, vector) if self._is_turned else vector
