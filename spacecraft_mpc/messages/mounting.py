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
        return quaternion, self.body_rate(rate)

    def body_rate(self, rate: Array) -> Array:
        return attitude.rotate(self._imu_to_body, rate) if self._is_turned else rate

    def to_imu(self, quaternion: Array, rate: Array) -> tuple[Array, Array]:
        if self._is_turned:
            quaternion = attitude.multiply(quaternion, self._imu_to_body)
            rate = attitude.rotate(attitude.conjugate(self._imu_to_body), rate)
        if self._is_ned:
            quaternion = attitude.multiply(attitude.conjugate(_NED_TO_ENU), quaternion)
        return quaternion, rate
