"""The likely cause of a fault that the sensor check has found, from the last measurements."""

from collections import deque
from itertools import permutations, product

import numpy as np
from transforms3d.euler import euler2mat, mat2euler

from ..core.status import SensorFault
from ..design.health.sensor_check import block_periods
from ..model import attitude
from ..model.signals import State
from ..model.vectors import Array
from ..scenario import Scenario

_BLOCKS = 32  # that are kept
_INERTIA_ERROR = 1.7  # as a factor
_VARIED = 0.25  # of the torque's main direction, that a second must have
_AS_GOOD = 0.1  # of the largest change, within which two frames explain the flight alike
_CAUSES = {
    SensorFault.IMU_FROZEN: (
        "the IMU repeats one reading; its driver may have frozen, or the body be locked"
    ),
    SensorFault.IMU_INCOHERENT: (
        "the IMU's orientation does not follow its own rate; it may be frozen, inverted or "
        "in another frame (sensors.world), or the rate may be in degrees"
    ),
}


def _frames() -> Array:
    """Every swap and reversal of axes, and turns about z. The likeliest come first."""
    signs = [(1, 1, 1), (1, -1, -1), (-1, -1, -1), *product((1, -1), repeat=3)]
    swaps = [np.eye(3)[list(o)] * s for o in permutations(range(3)) for s in dict.fromkeys(signs)]
    yaws = [euler2mat(0.0, 0.0, eighths * np.pi / 4) for eighths in range(1, 8)]
    return np.array([*swaps[1:3], *yaws, *swaps[3:]])


class Diagnosis:
    def __init__(self, scenario: Scenario) -> None:
        self._craft, self._mounting = scenario.spacecraft, scenario["sensors.imu_rpy"]
        self._block, self._period = block_periods(scenario), scenario.period
        self._samples: deque[Array] = deque(maxlen=_BLOCKS * self._block)

    def forget(self) -> None:
        self._samples.clear()

    def add(self, measured: State) -> None:
        self._samples.append(np.concatenate([measured.rate, measured.wheel_speeds])[:, 0])

    def cause(self, fault: SensorFault) -> str:
        if fault in _CAUSES:
            return _CAUSES[fault]
        if len(self._samples) < 3 * self._block:
            return "the IMU turns about the wrong axes"
        frame = self._likeliest_frame()
        if np.linalg.det(frame) < 0.0:
            return "the body turns the wrong way; check the signs of wheels.axes and of the gyro"
        declared = attitude.rotate(attitude.from_user_angles(self._mounting), np.eye(3))
        angles = [round(float(angle)) for angle in np.degrees(mat2euler(frame @ declared))]
        hint = ", and sensors.world: ned if it reports north-east-down" * bool(frame[2, 2] < 0)
        return f"the IMU turns about the wrong axes; try sensors.imu_rpy_deg: {angles}{hint}"

    def _likeliest_frame(self) -> Array:
        """The first that, applied to the gyro, conserves momentum about as well as any."""
        craft, samples = self._craft, np.array(self._samples)
        whole = samples[len(samples) % self._block :]
        means = whole.reshape(-1, self._block, samples.shape[1]).mean(axis=1)
        rates, stored = means[:, :3], (means[:, 3:] * craft.wheel_inertia) @ craft.wheel_axes.T
        frames = np.concatenate([_frames(), self._best_turn(rates, stored)])
        turned = rates @ frames.swapaxes(1, 2)
        taken = np.diff(turned @ craft.inertia, axis=1) @ craft.freedom
        given = self._impulses(turned, stored)
        scale = (taken * given).sum(axis=(1, 2)) / ((taken**2).sum(axis=(1, 2)) + 1e-300)
        scale = np.clip(scale, 1.0 / _INERTIA_ERROR, _INERTIA_ERROR)[:, None, None]
        misfits = np.linalg.norm(scale * taken - given, axis=2).max(axis=1)
        peak = np.linalg.norm(np.diff(stored, axis=0), axis=1).max()
        return np.asarray(frames[np.argmax(misfits <= misfits.min() + _AS_GOOD * peak)])

    def _impulses(self, rates: Array, stored: Array) -> Array:
        """What the wheels and the gyroscopic torque give the body, from block to block."""
        gyroscopic = np.cross(rates, rates @ self._craft.inertia + stored)
        spent = (
            0.5 * (gyroscopic[..., 1:, :] + gyroscopic[..., :-1, :]) * self._block * self._period
        )
        return np.asarray((-np.diff(stored, axis=0) - spent) @ self._craft.freedom)

    def _best_turn(self, rates: Array, stored: Array) -> Array:
        """The frame at any angle that fits best, if the torque has varied enough to fix one."""
        craft, given, gains = self._craft, -np.diff(stored, axis=0), np.diff(rates, axis=0)
        spread = np.linalg.svd(given @ craft.freedom, compute_uv=False)
        if spread[1] < _VARIED * spread[0]:
            return np.empty((0, 3, 3))
        for _ in range(3):  # the gyroscopic torque depends on the frame
            left, _, right = np.linalg.svd(craft.turning(given.T, craft.inertia) @ gains)
            frame = left * [1.0, 1.0, np.linalg.det(left @ right)] @ right
            given = self._impulses(rates @ frame.T, stored)
        return np.asarray(frame[None])
