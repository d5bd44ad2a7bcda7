"""The record of one flight, and its CSV file."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import TextIO

import numpy as np

from ..model.attitude import angle_between
from ..model.vectors import Array


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One row a control step. States are at the row's time; torque acts until the next row."""

    time: Array  # s
    attitude: Array  # (rows, 4), x y z w
    rate: Array  # (rows, 3), rad/s
    wheel_speeds: Array  # (rows, wheels), rad/s
    torque: Array  # (rows, wheels), N m, as it acted
    target: Array  # (rows, 4)
    reference: Array  # (rows, 4), the governor's
    status: Array  # the controller's flags
    governor_status: Array
    failed_wheels: Array  # bit 0 is wheel 1
    iterations: Array
    residual: Array

    @property
    def pointing_error(self) -> Array:
        """The angle from the attitude to the target, in rad."""
        return angle_between(self.attitude.T, self.target.T)

    def write_csv(self, file: TextIO) -> None:
        """Write every column, with numbers that round-trip."""
        wheels = range(1, self.torque.shape[1] + 1)
        columns = {
            "t": self.time,
            **_named(("qx", "qy", "qz", "qw"), self.attitude),
            **_named(("wx", "wy", "wz"), self.rate),
            **_named((f"wheel_speed_{wheel}" for wheel in wheels), self.wheel_speeds),
            **_named((f"torque_{wheel}" for wheel in wheels), self.torque),
            **_named((f"target_q{axis}" for axis in "xyzw"), self.target),
            **_named((f"reference_q{axis}" for axis in "xyzw"), self.reference),
            "pointing_error": self.pointing_error,
            "status": self.status,
            "governor_status": self.governor_status,
            "failed_wheels": self.failed_wheels,
            "iterations": self.iterations,
            "residual": self.residual,
        }
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for start in range(0, len(self.time), 4096):
            chunk = (column[start : start + 4096].tolist() for column in columns.values())
            writer.writerows(zip(*chunk, strict=True))


def _named(names: Iterable[str], table: Array) -> dict[str, Array]:
    return dict(zip(names, table.T, strict=True))


@dataclass(frozen=True)
class Gap:
    """A time, in seconds, for which a recording lacks a signal."""

    signal: str
    start: float
    end: float

    def __str__(self) -> str:
        end = f"to {self.end:.4g} s" if np.isfinite(self.end) else "on"
        return f"{self.signal} is missing from {self.start:.4g} s {end}"


def allocate(rows: int, wheel_count: int) -> Trajectory:
    """A trajectory of zeros, to be filled in."""
    widths = {"attitude": 4, "rate": 3, "target": 4, "reference": 4}
    widths |= {"wheel_speeds": wheel_count, "torque": wheel_count}
    columns = {field.name: np.zeros(rows, dtype=int) for field in fields(Trajectory)}
    columns |= {name: np.zeros(rows) for name in ("time", "residual")}
    columns |= {name: np.zeros((rows, width)) for name, width in widths.items()}
    return Trajectory(**columns)
