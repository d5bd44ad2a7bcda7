"""Whether the sensors contradict the momentum that the wheels moved. docs/testbed.md has more.

A push also moves the body against its wheels. But it does so by any amount, and before they answer.
A sensor that is turned the wrong way always shows the right amount, about the wrong axes.
Under a steady torque the two can look alike, so the check then asks for a pause, which parts them.
"""

from collections import deque
from itertools import permutations, product

import numpy as np
from transforms3d.euler import mat2euler

from ..design.tuning import lead_time
from ..model import attitude
from ..model.signals import State
from ..model.vectors import Array
from ..scenario import Scenario

_HISTORY, _INTERVAL = 256, 4  # samples that are kept, and between checks
_LEAST_BLOCKS = 5
_LEAST_MOMENTUM = 0.04  # of a wheel's capacity, that must have moved
_CLEAR = 12.0  # standard deviations of noise in what full torque does in a block
_MATCH = 0.35  # of the largest change, within which a frame explains every one
_INERTIA_ERROR = 1.7  # as a factor
_PAUSE = 3  # blocks
_VARIED = 0.25  # of the torque's main direction, that a second must have
_LEAST_TURN = 0.3  # rad


def _frames() -> Array:
    """Every swap and reversal of axes. The likeliest mistakes come first, after none."""
    signs = [(1, 1, 1), (1, -1, -1), (-1, -1, -1), *product((1, -1), repeat=3)]
    orders = permutations(range(3))
    return np.array([np.eye(3)[list(o)] * s for o in orders for s in dict.fromkeys(signs)])


_FRAMES = _frames()


class SensorCheck:
    def __init__(self, scenario: Scenario) -> None:
        self._craft, self._is_estimated = scenario.spacecraft, scenario.has_estimator
        self._least_block = 2 * scenario.periods_between("wheel_speed")
        self._turn_block = 2 * scenario.periods_between("attitude")
        self._lag = round(lead_time(scenario) / scenario.period)
        self._mounting = scenario["sensors.imu_rpy"]
        self._samples: deque[Array] = deque(maxlen=max(_HISTORY, 16 * self._least_block))
        self._count = self._pause_until = 0

    @property
    def wants_pause(self) -> bool:
        """Whether the next step should give no torque."""
        return self._count < self._pause_until

    def forget(self) -> None:
        self._samples.clear()
        self._pause_until = 0

    def add(self, time: float, measured: State) -> str:
        """Returns the likely cause of a contradiction, if there is one."""
        signals = (measured.attitude, measured.rate, measured.wheel_speeds)
        self._samples.append(np.append(time, np.concatenate(signals)))
        self._count += 1
        if self._count % _INTERVAL or len(self._samples) < 2 * _LEAST_BLOCKS:
            return ""
        times, turns, rates, speeds = np.split(np.array(self._samples), [1, 5, 8], axis=1)
        if not self._has_moved(speeds):
            return ""
        return (
            self._frozen(np.hstack([turns, rates]), speeds)
            or self._misaligned(times, rates, speeds)
            or self._incoherent(times, turns, rates)
        )

    def _stored(self, speeds: Array) -> Array:
        return np.asarray((speeds * self._craft.wheel_inertia) @ self._craft.wheel_axes.T)

    def _has_moved(self, speeds: Array) -> bool:
        moved = np.ptp(self._stored(speeds) @ self._craft.freedom, axis=0).max()
        return bool(moved > _LEAST_MOMENTUM * self._craft.max_momentum.min())

    def _frozen(self, readings: Array, speeds: Array) -> str:
        """Even a body that is held still shows some noise."""
        if self._is_estimated:  # the estimator turns on, so that only its rate stands still
            readings = readings[:, 4:]
        changes = np.flatnonzero((readings != readings[-1]).any(axis=1))
        speeds = speeds[changes[-1] + 1 if len(changes) else 0 :]
        steps = np.diff(speeds, axis=0).any(axis=1).sum()
        if steps >= _LEAST_BLOCKS and self._has_moved(speeds):
            return "the IMU repeats one reading; its driver may have frozen, or the body be locked"
        return ""

    def _misaligned(self, times: Array, rates: Array, speeds: Array) -> str:
        craft, stored = self._craft, self._stored(speeds)
        jitter = np.median(np.abs(np.diff(rates @ craft.inertia + stored, 2, axis=0))) / 1.65
        step = craft.max_torque.min() * float(np.median(np.diff(times[:, 0])))
        block = int(np.clip(np.ceil((_CLEAR * jitter / step) ** (2 / 3)), 2, 16))
        block = max(block, self._least_block)
        if len(times) < (_LEAST_BLOCKS + 1) * block:
            return ""
        times, rates, stored = (_block_means(x, block) for x in (times, rates, stored))
        given = -np.diff(stored, axis=0) @ craft.freedom
        peak = np.linalg.norm(given, axis=1).max()
        if peak == 0.0:
            return ""

        def misfits(frames: Array) -> Array:
            turned = rates @ frames.swapaxes(1, 2)
            own = turned @ craft.inertia
            gyroscopic = np.cross(turned, own + stored)
            spent = 0.5 * (gyroscopic[:, 1:] + gyroscopic[:, :-1]) * np.diff(times, axis=0)
            taken, wanted = np.diff(own, axis=1) @ craft.freedom, given - spent @ craft.freedom
            scale = (taken * wanted).sum(axis=(1, 2)) / ((taken**2).sum(axis=(1, 2)) + 1e-300)
            scale = np.clip(scale, 1.0 / _INERTIA_ERROR, _INERTIA_ERROR)[:, None, None]
            return np.asarray(np.linalg.norm(scale * taken - wanted, axis=2).max(axis=1) / peak)

        if misfits(_FRAMES[:1])[0] < 2.0 * _MATCH:
            return ""
        frames = np.concatenate([_FRAMES, self._best_turn(rates, stored, times, given)])
        if (errors := misfits(frames)).min() > _MATCH:
            return ""
        if np.ptp(given, axis=0).max() < 0.5 * peak:
            if not self.wants_pause:
                self._pause_until = self._count + _PAUSE * block + self._lag
            return ""
        return self._advice(frames[np.argmax(errors <= min(errors.min() + 0.1, _MATCH))])

    def _best_turn(self, rates: Array, stored: Array, times: Array, given: Array) -> Array:
        """The frame at any angle that fits best, if the torque has varied enough to fix one."""
        craft, frame, gains = self._craft, np.eye(3), np.diff(rates, axis=0)
        spread = np.linalg.svd(given, compute_uv=False)
        if spread[1] < _VARIED * spread[0]:
            return np.empty((0, 3, 3))
        for share in (0.0, 1.0, 1.0):  # the gyroscopic torque depends on the frame
            turned = rates @ frame.T
            gyroscopic = share * np.cross(turned, turned @ craft.inertia + stored)
            wanted = given - 0.5 * (gyroscopic[1:] + gyroscopic[:-1]) * np.diff(times, axis=0)
            left, _, right = np.linalg.svd(craft.turning(wanted.T, craft.inertia) @ gains)
            frame = left * [1.0, 1.0, np.linalg.det(left @ right)] @ right
        return frame[None]

    def _advice(self, frame: Array) -> str:
        if np.linalg.det(frame) < 0.0:
            return "the body turns the wrong way; check the signs of wheels.axes and of the gyro"
        declared = attitude.rotate(attitude.from_user_angles(self._mounting), np.eye(3))
        angles = [round(float(angle)) for angle in np.degrees(mat2euler(frame @ declared))]
        hint = ", and sensors.world: ned if it reports north-east-down" * bool(frame[2, 2] < 0)
        return f"the IMU turns about the wrong axes; try sensors.imu_rpy_deg: {angles}{hint}"

    def _incoherent(self, times: Array, turns: Array, rates: Array) -> str:
        """No push can part the orientation from the gyro. The median passes over a jump."""
        block, steps = (
            max(self._turn_block, 4),
            attitude.rotation_between(turns[:-1].T, turns[1:].T).T,
        )
        if len(steps) < _LEAST_BLOCKS * block or np.abs(steps).max() > 1.0:  # too fast to follow
            return ""
        swept = 0.5 * (rates[1:] + rates[:-1]) * np.diff(times, axis=0)
        seen, felt = (block * _block_means(turn, block) for turn in (steps, swept))
        gap, size = (np.linalg.norm(x, axis=1) for x in (seen - felt, np.hstack([seen, felt])))
        is_wrong = gap > 0.5 * size
        run = np.flatnonzero(~is_wrong)
        recent = gap[run[-1] + 1 if len(run) else 0 :]
        net = np.linalg.norm((seen - felt)[len(gap) - len(recent) :].sum(axis=0))
        if len(recent) >= _LEAST_BLOCKS and min(np.median(recent) * len(recent), net) > _LEAST_TURN:
            return (
                "the IMU's orientation does not follow its own rate; it may be frozen, inverted or "
                "in another frame (sensors.world), or the rate may be in degrees"
            )
        return ""


def _block_means(values: Array, size: int) -> Array:
    whole = values[len(values) % size :]
    return np.asarray(whole.reshape(-1, size, values.shape[1]).mean(axis=1))
