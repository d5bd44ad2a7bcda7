"""What flows around the loop. Every array's last axis is the run."""

from dataclasses import dataclass

from .vectors import Array

NANOSECONDS = 1_000_000_000


@dataclass(frozen=True)
class State:
    """The spacecraft's state, true or measured."""

    attitude: Array  # (4, runs)
    rate: Array  # (3, runs), rad/s, body frame
    wheel_speeds: Array  # (wheels, runs), rad/s, relative to the body


@dataclass(frozen=True)
class Target:
    """Where to point now. Rate and acceleration are in its own frame."""

    attitude: Array  # (4, runs)
    rate: Array  # (3, runs), rad/s
    acceleration: Array  # (3, runs), rad/s^2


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


def stamp_of(step: int, period: float) -> int:
    """A step's time in nanoseconds. Whole nanoseconds survive a ROS message unchanged."""
    return round(step * period * NANOSECONDS)
