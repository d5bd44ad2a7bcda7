"""What a flight measured and commanded, as arrays on the tachometers' times."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation, Slerp

from ...errors import InputError
from ...model.signals import NANOSECONDS
from ...model.vectors import Array
from ..flight import BagFlight
from ..recording import Series

_LEAST_SAMPLES = 50
_LONGEST_GAP = 1000  # usual intervals
_MISSED = 3.5  # likewise, over which nothing is interpolated
_TURNS, _LEAST_TURNS, _LEAST_TURN = 300, 12, 5e-3  # spans compared; that must turn; by this in rad


@dataclass(frozen=True)
class Log:
    """One row a sample. Times are in seconds, by the messages' stamps."""

    time: Array
    attitude: Rotation
    rate: Array
    wheel_speeds: Array
    command_time: Array
    commands: Array  # torques or speeds, each held until the next
    age: float  # by which a command's stamp is usually later than its measurement's

    @property
    def duration(self) -> float:
        return float(self.time[-1] - self.time[0])


def read_log(flight: BagFlight) -> Log:
    origin, scenario = flight.attitudes.stamps[0], flight.scenario

    def arrays(series: Series, values: list[Array]) -> tuple[Array, Array]:
        stamps, rows = np.unique(series.stamps, return_index=True)
        return (stamps - origin) / NANOSECONDS, np.hstack(values).T[rows]

    quaternions, rates = map(list, zip(*flight.attitudes.values, strict=True))
    commands = flight.require(flight.speed_commands if scenario.takes_speeds else flight.torques)
    command_time, sent = arrays(commands, commands.values)
    rate_time, rate = arrays(flight.attitudes, rates)
    turn_time, turns = _fresh(*arrays(flight.attitudes, quaternions))
    time, speeds = _fresh(*arrays(flight.wheel_speeds, flight.wheel_speeds.values))
    if flight.gyro:  # an estimator's rate has a bias that changes as it learns
        rate_time, rate = arrays(flight.gyro, flight.gyro.values)

    streams = (command_time, rate_time, turn_time)
    shared = (time >= max(t[0] for t in streams)) & (time <= min(t[-1] for t in streams))
    shared &= _longest_stretch(time) & _is_covered(time, rate_time) & _is_covered(time, turn_time)
    if shared.sum() < _LEAST_SAMPLES or len(command_time) < 2:
        raise InputError(
            f"{flight.recording.path}: only {shared.sum()} wheel speeds are stamped while both "
            f"attitudes and commands are; a fit needs {_LEAST_SAMPLES}, on one clock"
        )
    time = time[shared]
    latest = np.maximum(np.searchsorted(rate_time, command_time, side="right") - 1, 0)
    log = Log(
        time=time,
        attitude=Slerp(turn_time, Rotation.from_quat(turns))(time),
        rate=np.column_stack([np.interp(time, rate_time, axis) for axis in rate.T]),
        wheel_speeds=speeds[shared],
        command_time=command_time,
        commands=sent,
        age=max(float(np.median(command_time - rate_time[latest])), 0.0),
    )
    if not _is_coherent(log):
        raise InputError(
            f"{flight.recording.path}: the IMU's orientation does not follow its own rate; "
            "check that the rate is in rad/s, and the quaternion x, y, z, w from IMU to world"
        )
    return log


def _is_coherent(log: Log) -> bool:
    """Whether the gyro and the orientation tell of the same turns, where there are any."""
    ends = np.unique(np.linspace(0, len(log.time) - 1, _TURNS).astype(int))
    seen = (log.attitude[ends[:-1]].inv() * log.attitude[ends[1:]]).as_rotvec()
    felt = np.diff(cumulative_trapezoid(log.rate, log.time, axis=0, initial=0.0)[ends], axis=0)
    spans = np.diff(log.time[ends])[:, None]
    felt -= spans * np.median((felt - seen) / spans, axis=0)  # the bias
    sizes = np.maximum(np.linalg.norm(seen, axis=1), np.linalg.norm(felt, axis=1))
    turning = sizes > max(np.percentile(sizes, 80), _LEAST_TURN)
    errors = np.linalg.norm(seen - felt, axis=1)[turning] / sizes[turning]
    return bool(len(errors) < _LEAST_TURNS or np.median(errors) < 0.3)


def _is_covered(time: Array, other: Array) -> Array:
    """Whether another stream has samples on both sides, with no gap between."""
    steps = np.diff(other, append=other[-1])
    last = np.maximum(np.searchsorted(other, time, side="right") - 1, 0)
    return np.asarray((steps[last] <= _MISSED * np.median(steps)) | (time == other[last]))


def _fresh(time: Array, values: Array) -> tuple[Array, Array]:
    """Without the repeats of a slow sensor. One that never changes is taken at its word."""
    is_new = np.append(True, np.diff(values, axis=0).any(axis=1))
    return (time[is_new], values[is_new]) if is_new.sum() >= _LEAST_SAMPLES else (time, values)


def _longest_stretch(time: Array) -> Array:
    """Leaves out what a jump of the clock has cut off."""
    steps = np.diff(time, prepend=time[0])
    stretch = np.cumsum(steps > _LONGEST_GAP * np.median(steps))
    return np.asarray(stretch == np.bincount(stretch).argmax())
