"""What flows around the loop. Every array's last axis is the run."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .vectors import Array

NANOSECONDS = 1_000_000_000


@dataclass(frozen=True)
class State:
    """The spacecraft's state, true or measured."""

    attitude: Array  # (4, runs)
    rate: Array  # (3, runs), rad/s, body frame
    wheel_speeds: Array  # (wheels, runs), rad/s, relative to the body
    field: Array | None = None  # (3, runs), T, body frame; measured only, for magnetorquers


@dataclass(frozen=True)
class Target:
    """Where to point now. Rate and acceleration are in its own frame."""

    attitude: Array  # (4, runs)
    rate: Array  # (3, runs), rad/s
    acceleration: Array  # (3, runs), rad/s^2
    cone_directions: Array | None = None  # (3 * cones, runs), inertial, if any cone moves
    cone_spins: Array | None = None  # likewise, their angular velocities in rad/s


@dataclass(frozen=True)
class Reference:
    """The motion to follow: where it is now, and a preview of how it will accelerate."""

    attitude: Array  # (4, runs)
    rate: Array  # (3, runs), rad/s, in its own frame
    acceleration: Array  # (3, periods, runs), rad/s^2


@dataclass(frozen=True)
class Command:
    """The controller's answer to one measurement."""

    torque: Array  # (wheels, runs), N m, of the motor on the wheel
    status: Array  # (runs,), `core.status.Status` flags
    iterations: Array  # (runs,)
    residual: Array  # (runs,), worst constraint violation, as a fraction of the torque limit
    failed_wheels: Array  # (runs,), bit 0 is wheel 1
    latency: Array  # (runs,), periods by which the loop has proved later than declared
    wheel_speeds: Array | None = None  # (wheels, runs), rad/s, for drives that take speeds
    dipoles: Array | None = None  # (torquers, runs), A m^2
    sensor_fault: Array | None = None  # (runs,), a `core.status.SensorFault`, or 0

    @property
    def for_drives(self) -> Array:
        return self.torque if self.wheel_speeds is None else self.wheel_speeds


def map_target(target: Target, change: Callable[[Array], Array]) -> Target:
    parts = {name: change(part) for name, part in vars(target).items() if part is not None}
    return Target(**parts)


def pick_run(target: Target, run: int) -> Target:
    return map_target(target, lambda part: part[:, run : run + 1])


def no_command(wheel_count: int, runs: int) -> Command:
    """What stands before the first."""
    none = np.zeros(runs, dtype=int)
    return Command(np.zeros((wheel_count, runs)), none, none, np.zeros(runs), none, np.zeros(runs))


def is_sample_due(step: Array | int, period: float, sample_period: float | None) -> Array | bool:
    """Whether a sensor of its own period has a new sample at a step. It has one at the first."""
    if not sample_period:
        return True
    now, before = ((own * period + 1e-9) // sample_period for own in (step, step - 1))
    return now > before


def times_of(steps: Array, period: float) -> Array:
    """As `stamp_of`, in seconds."""
    return np.asarray(np.rint(steps * period * NANOSECONDS) / NANOSECONDS)


def stamp_of(step: int, period: float) -> int:
    """A step's time in nanoseconds. Whole nanoseconds survive a ROS message unchanged."""
    return round(step * period * NANOSECONDS)
